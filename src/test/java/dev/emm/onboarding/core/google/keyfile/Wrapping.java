package dev.emm.onboarding.core.google.keyfile;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.zip.GZIPOutputStream;
import org.springframework.web.util.HtmlUtils;
import org.springframework.web.util.UriUtils;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.DumperOptions.ScalarStyle;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.json.JsonMapper;

/** What shells, configuration tools and databases put around a file. Each works on one character for each byte. */
public enum Wrapping {
    BASE64(file -> base64(file)),
    BASE64_LINES(file -> Base64.getMimeEncoder().encodeToString(bytes(file)) + "\r\n"),
    BASE64_URL(file -> Base64.getUrlEncoder().withoutPadding().encodeToString(bytes(file))),
    DATA_URL(file -> "data:application/octet-stream;base64," + base64(file)),
    KUBERNETES_SECRET(file -> """
            apiVersion: v1
            data:
              key.json: %s
            kind: Secret
            type: Opaque
            """.formatted(base64(file))),
    SECRET_MANAGER_REPLY(file -> """
            {"name": "projects/1/secrets/s/versions/1", "payload": {"data": "%s", "dataCrc32c": "7"}}
            """.formatted(base64(file))),
    TERRAFORM_OUTPUT(file -> "private_key = \"%s\"\n".formatted(base64(file))),
    BYTEA_HEX(file -> "\\x" + HexFormat.of().formatHex(bytes(file))),
    SQL_HEX(file -> "0x" + HexFormat.of().withUpperCase().formatHex(bytes(file))),
    BYTEA_ESCAPE(file -> escaped(file, "\\", "\\%03o"::formatted)),
    PYTHON_BYTES(file -> "b'" + escaped(file, "\\'", "\\x%02x"::formatted) + "'"),
    FORM_ENCODED(file -> URLEncoder.encode(file, ISO_8859_1)),
    URL_ENCODED(file -> UriUtils.encode(file, ISO_8859_1)),
    NODE_BUFFER(file -> json(Map.of("type", "Buffer", "data", file.chars().toArray()))),
    GZIP(Wrapping::gzip),
    MULTIPART(file -> {
        String boundary = "------------------------" + Integer.toHexString(file.hashCode());
        return """
                %s\r
                Content-Disposition: form-data; name="file"; filename="key.json"\r
                Content-Type: application/octet-stream\r
                \r
                %s\r
                %1$s--\r
                """.formatted(boundary, file);
    }),

    // The rest take only text.
    JSON_STRING(Wrapping::json),
    JSON_MEMBER(file -> json(Map.of("credentials", List.of(file)))),
    DOTNET_JSON_STRING(file -> '"'
            + escaped(file.replace("\\", "\0"), "", "\\u%04X"::formatted)
                    .replace("\\u0000", "\\\\")
                    .replace("\"", "\\u0022")
                    .replace("+", "\\u002B")
            + '"'),
    SHELL_SINGLE_QUOTES(file -> "export KEY='" + file.replace("'", "'\\''") + "'\n"),
    SHELL_DOUBLE_QUOTES(file -> "KEY=\"" + file.replaceAll("[\\\\\"$`]", "\\\\$0") + "\"\n"),
    ENV_FILE(file -> "PORT=80\nKEY=" + file + "\nDEBUG=false\n"),
    CSV_CELL(file -> '"' + file.replace("\"", "\"\"") + '"'),
    SQL_STRING(file -> "'" + file.replace("'", "''") + "'"),
    XML(file -> "<key>" + HtmlUtils.htmlEscape(file) + "</key>"),
    YAML_FOLDED_QUOTES(file -> yaml(file, ScalarStyle.DOUBLE_QUOTED)),
    YAML_BLOCK(file -> yaml(file, ScalarStyle.LITERAL)),
    XLSX_CELL(file -> file.replace("_x00", "_x005F_x00").replaceAll("\r?\n", "_x000D_\n")),
    CRLF(file -> file.replaceAll("\r?\n", "\r\n")),
    BYTE_ORDER_MARK(file -> new String(("\ufeff" + file).getBytes(UTF_8), ISO_8859_1)),
    UTF_16(file -> new String(("\ufeff" + file).getBytes(UTF_16LE), ISO_8859_1));

    @SuppressWarnings("ImmutableEnumChecker") // The functions hold no state.
    private final UnaryOperator<String> wrap;

    Wrapping(UnaryOperator<String> wrap) {
        this.wrap = wrap;
    }

    public boolean takes(byte[] file) {
        return compareTo(MULTIPART) <= 0
                || new String(file, ISO_8859_1).chars().allMatch(each -> each >= '\t' && each <= '~');
    }

    public byte[] around(byte[] file) {
        return bytes(wrap.apply(new String(file, ISO_8859_1)));
    }

    private static byte[] bytes(String file) {
        return file.getBytes(ISO_8859_1);
    }

    private static String base64(String file) {
        return Base64.getEncoder().encodeToString(bytes(file));
    }

    private static String json(Object value) {
        return JsonMapper.shared().writeValueAsString(value);
    }

    private static String yaml(String file, ScalarStyle style) {
        var options = new DumperOptions();
        options.setDefaultScalarStyle(style);
        options.setDefaultFlowStyle(DumperOptions.FlowStyle.BLOCK);
        return new Yaml(options).dump(Map.of("key", file));
    }

    private static String escaped(String file, String afterBackslash, IntFunction<String> unprintable) {
        return file.chars()
                .mapToObj(each -> each < ' ' || each > '~'
                        ? unprintable.apply(each)
                        : (afterBackslash.indexOf(each) < 0 ? "" : "\\") + (char) each)
                .collect(joining());
    }

    private static String gzip(String file) {
        var packed = new ByteArrayOutputStream();
        try (var gzip = new GZIPOutputStream(packed)) {
            gzip.write(bytes(file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return packed.toString(ISO_8859_1);
    }
}
