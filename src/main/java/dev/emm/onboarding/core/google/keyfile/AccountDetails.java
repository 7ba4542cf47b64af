package dev.emm.onboarding.core.google.keyfile;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** What the text around a key says about it. It is unchecked until the token exchange proves it. */
record AccountDetails(Map<Detail, String> values) {

    static final AccountDetails NONE = new AccountDetails(Map.of());

    private static final String ADDRESS = "[\\w.+-]{1,128}+@[\\w.-]{1,190}+";
    private static final String WORD = "[\\w.:-]{1,128}+";
    private static final String ID = "[\\w-]{1,128}+";
    private static final Pattern SERVICE_ACCOUNT =
            Pattern.compile("(?<![\\w.+\\\\%-])[\\w.+-]{1,128}+@[\\w.-]{0,170}gserviceaccount\\.com");

    enum Detail {
        /** An address that is not labelled as a key file labels it. */
        ACCOUNT("account_?email", ADDRESS),
        CLIENT_EMAIL("client_?email", ADDRESS),
        CLIENT_ID("client_?id", ID),
        PROJECT_ID("project_?id", WORD),
        UNIVERSE_DOMAIN("universe_?domain", WORD),
        PRIVATE_KEY_ID("private_?key_?id", ID),
        /** The id in a reply of Google's, which outranks the one in the file. */
        ISSUED_KEY_ID("/keys/", ID);

        private final Pattern format;
        private final Pattern labelled;

        // Between a name and its value, JSON, YAML, TOML, env files and printed maps differ only in punctuation.
        Detail(String label, String format) {
            String separator = label.endsWith("/") ? "" : "[\\\\\"' ]{0,40}+[:=>]{1,2}+[\\\\\"' \\t]{0,40}+";
            this.format = Pattern.compile(format);
            this.labelled = Pattern.compile("(?i)" + label + separator + "(?!(?:null|none|nil)\\b)(" + format + ")");
        }

        boolean accepts(String value) {
            return format.matcher(value).matches();
        }
    }

    static AccountDetails foundIn(String text) {
        List<String> accounts = SERVICE_ACCOUNT
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .distinct()
                .toList();
        AccountDetails found = accounts.size() == 1 ? NONE.and(Detail.ACCOUNT, accounts.get(0)) : NONE;
        for (Detail detail : Detail.values()) {
            var match = detail.labelled.matcher(text);
            found = match.find() ? found.and(detail, match.group(1)) : found;
        }
        return found;
    }

    /** With this value too, if it has the detail's format. */
    AccountDetails and(Detail detail, String value) {
        return detail.accepts(value) ? and(new AccountDetails(Map.of(detail, value))) : this;
    }

    /** Merges the two. Where both have a value, the one from the layer closer to the key is kept. */
    AccountDetails and(AccountDetails closer) {
        Map<Detail, String> all = new EnumMap<>(Detail.class);
        all.putAll(values);
        all.putAll(closer.values);
        return new AccountDetails(all);
    }

    Optional<String> get(Detail detail) {
        return Optional.ofNullable(values.get(detail));
    }

    Optional<String> email() {
        return get(Detail.CLIENT_EMAIL).or(() -> get(Detail.ACCOUNT));
    }

    Optional<String> keyId() {
        return get(Detail.ISSUED_KEY_ID).or(() -> get(Detail.PRIVATE_KEY_ID));
    }
}
