import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses the setting NAME for a topic whose name starts with "refuse-NAME-". */
public final class RefusingPolicy implements CreateTopicPolicy {
    @Override
    public void validate(RequestMetadata request) {
        for (String name : request.configs().keySet()) {
            if (request.topic().startsWith("refuse-" + name + "-")) {
                throw new PolicyViolationException("this setting is not allowed here");
            }
        }
    }

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
}
