import io.debezium.converters.CloudEventsConverter;
import java.io.IOException;
import java.io.StringReader;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.connect.source.SourceRecord;
import org.postgresql.PGConnection;

/** Captures each way that PostgreSQL's connector repeats a row. Arguments: PORT DIRECTORY. */
public final class Restarts extends Workload {
    private Restarts(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        Restarts restarts = new Restarts(arguments);
        List<SourceRecord> redelivered = restarts.redeliver("redelivered");
        restarts.writeCloudEvents("cloudevents", redelivered, false);
        restarts.writeCloudEvents("cloudevents-schema", redelivered, true);
        restarts.snapshotAgain("resnapshot");
        restarts.interruptSnapshot("interrupted-snapshot");
        restarts.snapshotIncrementally("incremental");
    }

    @Override
    Connection connect() throws SQLException {
        return Capture.connect(port);
    }

    @Override
    Properties settings(String name) {
        Properties settings = Capture.settings(port);
        settings.put("slot.name", name.replace('-', '_'));
        return settings;
    }

    @Override
    List<String> afterCreation() {
        return List.of("alter table follows replica identity full");
    }

    @Override
    void load(List<String> rows) throws IOException, SQLException {
        try (Connection connection = connect()) {
            connection.unwrap(PGConnection.class).getCopyAPI().copyIn(
                "copy follows (id, follower, followee) from stdin with (format csv)",
                new StringReader(String.join("\n", rows)));
        }
    }

    private void snapshotAgain(String name) throws IOException, InterruptedException, SQLException {
        try (Feed feed = prepare(name)) {
            feed.set("snapshot.mode", "always");
            feed.start();
            feed.deliverUntil(Feed.event("r", FIRST_ROWS));
            change(feed, 1);

            feed.start();
            feed.deliverUntil(Feed.event("r", 12));
            change(feed, 2);
            finish(name, feed);
        }
    }

    private void interruptSnapshot(String name)
            throws IOException, InterruptedException, SQLException {
        try (Feed feed = prepare(name)) {
            feed.startStoringUntil(Feed.event("r", 6));
            feed.deliverUntil(Feed.event("r", 6));

            feed.start();
            feed.deliverUntil(Feed.event("r", FIRST_ROWS));
            for (int round = 1; round <= 3; round++) {
                change(feed, round);
            }
            finish(name, feed);
        }
    }

    private void snapshotIncrementally(String name)
            throws IOException, InterruptedException, SQLException {
        sql("create table signals (id text primary key, type text not null, data text)");
        try (Feed feed = prepare(name)) {
            feed.set("signal.data.collection", "public.signals");
            feed.set("incremental.snapshot.chunk.size", "4");
            feed.start();
            feed.deliverUntil(Feed.event("r", FIRST_ROWS));
            change(feed, 1);
            sql("insert into signals values ('again', 'execute-snapshot',"
                + " '{\"data-collections\": [\"public.follows\"], \"type\": \"incremental\"}')");
            feed.deliverUntil(Feed.event("r", 12));
            change(feed, 2);
            finish(name, feed);
        }
    }

    private void writeCloudEvents(String name, List<SourceRecord> records, boolean withSchema)
            throws IOException {
        CloudEventsConverter converter = new CloudEventsConverter();
        converter.configure(Map.of("serializer.type", "json", "data.serializer.type", "json",
            "json.schemas.enable", String.valueOf(withSchema)), false);
        String topic = records.get(0).topic();
        Capture.write(directory, name, records, Capture.json(false),
            (schema, value) -> converter.fromConnectData(topic, schema, value));
    }
}
