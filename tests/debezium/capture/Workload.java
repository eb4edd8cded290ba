import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.apache.kafka.connect.source.SourceRecord;

/** Changes to the table follows, and the crashes among them, that suit either database. */
abstract class Workload {
    /** The table starts with the ids from 1 to this. */
    static final int FIRST_ROWS = 10;
    private static final int BULK_ID = 101;
    private static final int BULK_ROWS = 20;

    final String port;
    final Path directory;

    Workload(String[] arguments) {
        port = arguments[0];
        directory = Path.of(arguments[1]);
    }

    abstract Connection connect() throws SQLException;

    /** The engine's settings for the capture of the given name. */
    abstract Properties settings(String name);

    /** Adds rows, each as "id,follower,followee", in one statement. */
    abstract void load(List<String> rows) throws IOException, SQLException;

    /** The statements that the database needs after the table is created. */
    List<String> afterCreation() {
        return List.of();
    }

    /** The statements that move the database to its next log file. */
    List<String> logRotation() {
        return List.of();
    }

    final void sql(String... statements) throws SQLException {
        sql(List.of(statements));
    }

    private void sql(List<String> statements) throws SQLException {
        try (Connection connection = connect(); Statement session = connection.createStatement()) {
            for (String each : statements) {
                session.execute(each);
            }
        }
    }

    private static String insert(int id, int follower, int followee) {
        return String.format("insert into follows values (%d, %d, %d, 0)", id, follower, followee);
    }

    /** Makes the table anew, and a feed that has not started. */
    final Feed prepare(String name) throws SQLException {
        sql("drop table if exists follows", "create table follows (id int primary key,"
            + " follower bigint not null, followee bigint not null,"
            + " likes int not null default 0)");
        sql(afterCreation());
        // Rows 1 and 2 are the same edge.
        sql(insert(1, 1, 2), insert(2, 1, 2));
        for (int id = 3; id <= FIRST_ROWS; id++) {
            sql(insert(id, id - 1, id));
        }
        return new Feed(name, settings(name));
    }

    /**
     * Makes and delivers a round of changes, each its own transaction. Round N, from 1 to 3, moves
     * row 2N + 1, deletes row 2N, and adds and edits row 10N + 1. Its last event creates 10N + 2.
     */
    final void change(Feed feed, int round) throws InterruptedException, SQLException {
        int id = 10 * round + 1;
        sql(insert(id, round, 10 + round),
            "update follows set followee = " + (20 + round) + " where id = " + (2 * round + 1),
            "delete from follows where id = " + 2 * round,
            "update follows set likes = likes + 1 where id = " + id,
            insert(id + 1, 10 + round, 9));
        feed.deliverUntil(Feed.event("c", id + 1));
    }

    /** The transaction that begins first commits last. */
    private void interleave() throws SQLException {
        try (Connection connection = connect(); Statement slow = connection.createStatement()) {
            connection.setAutoCommit(false);
            slow.execute(insert(51, 31, 32));
            slow.execute("update follows set follower = 31 where id = 8");
            sql("begin", insert(61, 41, 42), "update follows set follower = 41 where id = 9",
                "commit");
            slow.execute(insert(52, 32, 33));
            connection.commit();
        }
    }

    /** The first two rows and the last are the same edge. */
    private static List<String> bulkRows() {
        List<String> rows = new ArrayList<>();
        for (int i = 0; i < BULK_ROWS; i++) {
            int step = i == 1 || i == BULK_ROWS - 1 ? 0 : i;
            rows.add((BULK_ID + i) + "," + (50 + step % 3) + "," + (60 + step));
        }
        return rows;
    }

    /** Two crashes. The first resumes between transactions, and the second within the bulk load. */
    final List<SourceRecord> redeliver(String name)
            throws IOException, InterruptedException, SQLException {
        try (Feed feed = prepare(name)) {
            feed.startStoringUntil(Feed.event("c", 12));
            feed.deliverUntil(Feed.event("r", FIRST_ROWS));
            change(feed, 1);
            interleave();
            load(bulkRows());
            sql(logRotation());
            sql("update follows set id = 1000 where id = 10",
                "update follows set followee = 34 where id = 52",
                "delete from follows where id in (61, " + BULK_ID + ")",
                insert(71, 2, 1));
            feed.deliverUntil(Feed.event("c", 71));

            feed.startStoringUntil(Feed.event("c", BULK_ID + BULK_ROWS / 2 - 1));
            change(feed, 2);

            feed.start();
            change(feed, 3);
            return finish(name, feed);
        }
    }

    /** Writes the feed's records and the table's rows, and returns the records. */
    final List<SourceRecord> finish(String name, Feed feed) throws IOException, SQLException {
        Capture.write(directory, name, feed.records(), Capture.json(false), Capture.json(false));
        List<String> lines = new ArrayList<>(List.of("id,follower,followee,likes"));
        try (Connection connection = connect();
                ResultSet rows = connection.createStatement().executeQuery(
                    "select concat_ws(',', " + lines.get(0) + ") from follows order by id")) {
            while (rows.next()) {
                lines.add(rows.getString(1));
            }
        }
        Files.write(directory.resolve(name + "-final.csv"), lines);
        return feed.records();
    }
}
