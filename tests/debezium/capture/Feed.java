import io.debezium.embedded.Connect;
import io.debezium.engine.ChangeEvent;
import io.debezium.engine.DebeziumEngine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.source.SourceRecord;

/**
 * The records of the table follows, over several runs of an engine that keeps its offsets in a
 * file. A run that delivers records and does not store their offsets leaves what a crash leaves.
 */
final class Feed implements AutoCloseable {
    private final Properties settings;
    private final BlockingQueue<SourceRecord> arriving = new LinkedBlockingQueue<>();
    private final List<SourceRecord> records = new ArrayList<>();
    private DebeziumEngine<ChangeEvent<SourceRecord, SourceRecord>> engine;
    private Thread thread;
    private volatile boolean storing;

    /** The name is that of the offsets' file, in the working directory. */
    Feed(String name, Properties settings) {
        this.settings = settings;
        set("offset.storage", "org.apache.kafka.connect.storage.FileOffsetBackingStore");
        set("offset.storage.file.filename", Path.of(name + ".offsets").toAbsolutePath().toString());
        set("offset.flush.interval.ms", "0");
    }

    /** Matches an event whose op is the given one and which leaves a row with the given id. */
    static Predicate<SourceRecord> event(String op, int id) {
        return each -> each.value() instanceof Struct value && op.equals(value.getString("op"))
            && value.getStruct("after").getInt32("id") == id;
    }

    /** Changes a setting for the runs to come. */
    void set(String name, String value) {
        settings.put(name, value);
    }

    /** Ends any current run, and starts one that stores every offset. */
    void start() throws IOException {
        startStoringUntil(each -> false);
    }

    /** Ends any current run, and starts one that stores no offset after the first match. */
    void startStoringUntil(Predicate<SourceRecord> last) throws IOException {
        close();
        storing = true;
        engine = DebeziumEngine.create(Connect.class).using(settings)
            .notifying((batch, committer) -> {
                List<SourceRecord> wanted = new ArrayList<>();
                for (ChangeEvent<SourceRecord, SourceRecord> each : batch) {
                    if (storing) {
                        committer.markProcessed(each);
                    }
                    if (each.destination().endsWith(".follows")) {
                        wanted.add(each.value());
                        storing = storing && !last.test(each.value());
                    }
                }
                committer.markBatchFinished();
                arriving.addAll(wanted);
            })
            .using((success, message, error) -> System.err.println(message + " " + error))
            .build();
        thread = new Thread(engine);
        thread.start();
    }

    /** Delivers the records up to and including the first match. */
    void deliverUntil(Predicate<SourceRecord> last) throws InterruptedException {
        SourceRecord next;
        do {
            next = Objects.requireNonNull(arriving.poll(90, TimeUnit.SECONDS), "no event came");
            records.add(next);
        } while (!last.test(next));
    }

    List<SourceRecord> records() {
        return records;
    }

    /** Ends any current run, and drops the records that it did not deliver. */
    @Override
    public void close() throws IOException {
        if (engine == null) {
            return;
        }
        engine.close();
        engine = null;
        try {
            thread.join();
        } catch (InterruptedException interruption) {
            Thread.currentThread().interrupt();
            throw new IOException(interruption);
        }
        arriving.clear();
    }
}
