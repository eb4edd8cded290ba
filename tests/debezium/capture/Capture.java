import com.fasterxml.jackson.databind.ObjectMapper;
import io.apicurio.registry.utils.converter.avro.AvroData;
import io.debezium.embedded.Connect;
import io.debezium.engine.ChangeEvent;
import io.debezium.engine.DebeziumEngine;
import io.debezium.transforms.ExtractNewRecordState;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.json.JsonConverter;
import org.apache.kafka.connect.source.SourceRecord;

/** Runs a seeded workload under Debezium and writes its events. Arguments: PORT DIRECTORY. */
public final class Capture {
    static final String HOST = "127.0.0.1";
    private static final String TOPIC_PREFIX = "shop.public.";
    /** The first integer that a double cannot hold. */
    private static final long LARGE = (1L << 53) + 1;
    private static final int SIDE = 12;
    private static final String COLUMNS = "(id serial primary key, follower bigint not null,"
        + " followee bigint not null, amount numeric(10,2) not null default 0, note text,"
        + " created timestamptz not null default now())";

    private final Random random = new Random(1);
    private final BlockingQueue<SourceRecord> arriving = new LinkedBlockingQueue<>();
    private final List<SourceRecord> records = new ArrayList<>();
    private final Map<String, Integer> schemaIds = new LinkedHashMap<>();
    private final AvroData avroData = new AvroData(100);
    /** The rows of follows that a random change may pick. */
    private final List<Integer> rows = new ArrayList<>();
    private final Statement database;
    private final Path directory;
    private int lastId;

    interface Encoder {
        byte[] encode(Schema schema, Object value) throws IOException;
    }

    private Capture(Statement database, Path directory) {
        this.database = database;
        this.directory = directory;
    }

    public static void main(String[] arguments) throws Exception {
        try (Connection connection = connect(arguments[0])) {
            Capture capture = new Capture(connection.createStatement(), Path.of(arguments[1]));
            capture.run(arguments[0]);
            capture.writeFiles();
        }
    }

    static Connection connect(String port) throws SQLException {
        String url = "jdbc:postgresql://" + HOST + ":" + port + "/postgres";
        return DriverManager.getConnection(url, "postgres", "");
    }

    private void run(String port) throws IOException, InterruptedException, SQLException {
        prepare();
        try (DebeziumEngine<ChangeEvent<SourceRecord, SourceRecord>> engine =
                DebeziumEngine.create(Connect.class).using(settings(port))
                    .notifying(event -> arriving.add(event.value()))
                    .using((success, message, error) -> System.err.println(message + " " + error))
                    .build()) {
            new Thread(engine).start();
            // The snapshot's view is fixed before its first row, so later changes are streamed.
            receiveUntil("follows");
            changeFollows();
            changePlain();
            changeFriends();
            sql("insert into finished values (1)");
            receiveUntil("finished");
        }
    }

    static Properties settings(String port) {
        Properties settings = new Properties();
        settings.put("name", "capture");
        settings.put("connector.class", "io.debezium.connector.postgresql.PostgresConnector");
        settings.put("offset.storage", "org.apache.kafka.connect.storage.MemoryOffsetBackingStore");
        settings.put("database.hostname", HOST);
        settings.put("database.port", port);
        settings.put("database.user", "postgres");
        settings.put("database.dbname", "postgres");
        settings.put("plugin.name", "pgoutput");
        settings.put("topic.prefix", "shop");
        settings.put("skipped.operations", "none");
        return settings;
    }

    private void receiveUntil(String table) throws InterruptedException {
        SourceRecord next;
        do {
            next = Objects.requireNonNull(arriving.poll(90, TimeUnit.SECONDS), "no event came");
            records.add(next);
        } while (!next.topic().equals(TOPIC_PREFIX + table));
    }

    private void sql(String format, Object... values) throws SQLException {
        database.execute(String.format(format, values));
    }

    private void prepare() throws SQLException {
        sql("create table follows %s", COLUMNS);
        sql("alter table follows replica identity full");
        sql("create table plain %s", COLUMNS);
        sql("create table friends (follower bigint, followee bigint, note text,"
            + " primary key (follower, followee))");
        sql("create table finished (id int primary key)");
        // Rows 1 to 5 are changed only by name.
        insert(0, 7);
        insert(LARGE, 3);
        insert(1, 2);
        insert(1, 2);
        insert(4, 9);
        rows.clear();
        for (int i = 0; i < 10; i++) {
            insertRandom();
        }
    }

    private void insert(long follower, long followee) throws SQLException {
        lastId++;
        rows.add(lastId);
        String amount = lastId % 4 == 0 ? "default" : random.nextInt(100000) + " / 100.0";
        String note = lastId % 3 == 0 ? "null" : "'caf\u00e9 \"" + lastId + "\"'";
        sql("insert into follows (follower, followee, amount, note) values (%d, %d, %s, %s)",
            follower, followee, amount, note);
    }

    private void insertRandom() throws SQLException {
        int follower = random.nextInt(SIDE);
        insert(1 + follower, 1 + (follower + 1 + random.nextInt(SIDE - 1)) % SIDE);
    }

    private int anyRow() {
        return rows.get(random.nextInt(rows.size()));
    }

    private void changeFollows() throws SQLException {
        for (int round = 0; round < 10; round++) {
            insertRandom();
            insertRandom();
            // Each move is to a new vertex, so it changes the edge and makes no self-loop.
            sql("update follows set %s = %d where id = %d",
                round % 2 == 0 ? "followee" : "follower", 100 + round, anyRow());
            if (round % 4 == 0) {
                sql("update follows set note = 'edited', amount = amount + 1 where id = %d",
                    anyRow());
            }
            if (round >= 3) {
                sql("delete from follows where id = %d", rows.remove(random.nextInt(rows.size())));
            }
        }
        insert(5, LARGE);
        insert(LARGE - 1, 3);
        insert(1, 2);
        insert(2, 1);
        insert(8, 0);
        sql("update follows set id = 1000 where id = 5");
        sql("delete from follows where id in (1, 3, %d)", lastId);
    }

    private void changePlain() throws SQLException {
        sql("insert into plain (follower, followee, amount, note) values"
            + " (1, 2, 1.5, 'a'), (2, 3, 2.5, null), (3, 4, 3.5, 'c'), (0, 5, 0, 'd'),"
            + " (%d, 6, 5.5, null)", LARGE);
        sql("update plain set followee = 9 where id = 1");
        sql("update plain set note = 'edited' where id = 2");
        sql("delete from plain where id in (3, 4)");
        sql("truncate plain");
    }

    private void changeFriends() throws SQLException {
        sql("insert into friends values (0, 1, 'a'), (1, 2, null), (2, 1, 'c'), (2, 3, 'd'),"
            + " (3, 4, null), (4, 5, 'f'), (5, 6, 'g'), (6, 7, null), (%d, 2, 'i'), (7, 1, 'j')",
            LARGE);
        sql("update friends set note = 'edited' where follower = 2");
        sql("update friends set followee = 8 where follower = 3");
        sql("update friends set follower = 9 where follower = 4");
        sql("delete from friends where follower in (0, 5, 6)");
        sql("insert into friends values (5, 6, 'again')");
    }

    private List<SourceRecord> table(String name) {
        return records.stream().filter(each -> each.topic().equals(TOPIC_PREFIX + name)).toList();
    }

    private void writeFiles() throws IOException {
        List<SourceRecord> full = table("follows");
        List<SourceRecord> unwrapped;
        try (ExtractNewRecordState<SourceRecord> transform = new ExtractNewRecordState<>()) {
            transform.configure(Map.of(
                "delete.tombstone.handling.mode", "rewrite-with-tombstone", "add.fields", "op"));
            unwrapped = full.stream().map(transform::apply).filter(Objects::nonNull).toList();
        }
        write("full-json-schema", full, json(true));
        write("full-json", full, json(false));
        write("full-avro", full, this::avro);
        write("unwrapped-json", unwrapped, json(false));
        write("unwrapped-avro", unwrapped, this::avro);
        write("default-identity-json", table("plain"), json(false));
        write("keyed-json", table("friends"), json(false));
        Map<Integer, String> schemas = new LinkedHashMap<>();
        schemaIds.forEach((text, id) -> schemas.put(id, text));
        Files.writeString(directory.resolve("avro-schemas.json"),
            new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(schemas) + "\n");
    }

    static Encoder json(boolean withSchemas) {
        JsonConverter converter = new JsonConverter();
        converter.configure(Map.of("schemas.enable", withSchemas), false);
        return (schema, value) -> converter.fromConnectData("", schema, value);
    }

    private byte[] avro(Schema schema, Object value) throws IOException {
        org.apache.avro.Schema written = avroData.fromConnectSchema(schema);
        if (written.isUnion()) {
            // A null record is a tombstone, so a serializer registers only the record's branch.
            written = written.getTypes().get(written.getTypes().get(0).isNullable() ? 1 : 0);
        }
        schemaIds.putIfAbsent(written.toString(), schemaIds.size() + 1);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream framed = new DataOutputStream(bytes);
        framed.writeByte(0);
        framed.writeInt(schemaIds.get(written.toString()));
        new GenericDatumWriter<Object>(written).write(avroData.fromConnectData(schema, value),
            EncoderFactory.get().directBinaryEncoder(framed, null));
        return bytes.toByteArray();
    }

    private void write(String name, List<SourceRecord> list, Encoder encoder) throws IOException {
        write(directory, name, list, encoder, encoder);
    }

    static void write(Path directory, String name, List<SourceRecord> list, Encoder keys,
            Encoder values) throws IOException {
        List<String> lines = new ArrayList<>();
        for (SourceRecord each : list) {
            lines.add(field(keys, each.keySchema(), each.key())
                + " " + field(values, each.valueSchema(), each.value()));
        }
        Files.write(directory.resolve(name + ".records"), lines);
    }

    private static String field(Encoder encoder, Schema schema, Object value) throws IOException {
        if (value == null) {
            return "-";
        }
        return Base64.getEncoder().encodeToString(encoder.encode(schema, value));
    }
}
