package dev.emm.onboarding.core.database;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.Assert;

/** One of the servers that a URL names. */
public record DatabaseHost(String name, int port) {

    private static final Pattern AUTHORITY = Pattern.compile("(\\[[^]]+]|[^:\\s]+)(?::(\\d{1,5}))?");

    static DatabaseHost parse(String authority) {
        Matcher parts = AUTHORITY.matcher(authority);
        Assert.isTrue(parts.matches(), "host");
        return new DatabaseHost(parts.group(1), parts.group(2) == null ? 5432 : Integer.parseInt(parts.group(2)));
    }

    @Override
    public String toString() {
        return name + ":" + port;
    }
}
