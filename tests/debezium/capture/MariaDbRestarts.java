import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;

/** Captures what MariaDB's connector sends again after crashes. Arguments: PORT DIRECTORY. */
public final class MariaDbRestarts extends Workload {
    private MariaDbRestarts(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new MariaDbRestarts(arguments).redeliver("mysql-redelivered");
    }

    @Override
    Connection connect() throws SQLException {
        String url = "jdbc:mariadb://" + Capture.HOST + ":" + port + "/shop";
        return DriverManager.getConnection(url, "root", "");
    }

    @Override
    Properties settings(String name) {
        Properties settings = new Properties();
        settings.put("name", name);
        settings.put("connector.class", "io.debezium.connector.mariadb.MariaDbConnector");
        settings.put("database.hostname", Capture.HOST);
        settings.put("database.port", port);
        settings.put("database.user", "root");
        settings.put("database.server.id", "2");
        settings.put("database.include.list", "shop");
        settings.put("topic.prefix", "shop");
        settings.put("schema.history.internal",
            "io.debezium.storage.file.history.FileSchemaHistory");
        settings.put("schema.history.internal.file.filename", "./" + name + ".history");
        return settings;
    }

    @Override
    List<String> logRotation() {
        return List.of("flush logs");
    }

    @Override
    void load(List<String> rows) throws SQLException {
        sql("insert into follows (id, follower, followee) values ("
            + String.join("), (", rows) + ")");
    }
}
