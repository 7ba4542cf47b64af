package dev.emm.onboarding.core.google.keyfile;

import dev.emm.onboarding.core.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.MediaType;
import org.springframework.http.converter.multipart.MultipartHttpMessageConverter;
import org.springframework.http.converter.multipart.Part;

/** A form's upload, as from {@code curl -F}. The boundary is taken from its first line. */
final class Multipart {

    private record Upload(HttpHeaders getHeaders, InputStream getBody) implements HttpInputMessage {}

    private static final Pattern BOUNDARY = Pattern.compile("--([ -~]{1,70})\\r?\\n(?i:content-)");
    private static final Pattern OPTION = Pattern.compile("; ?name=\"?(alreadyBound|validateOnly|adopt)\\b");

    private Multipart() {}

    /** Empty unless the layer is a well-formed upload. */
    static List<Layer> parts(Layer layer) {
        Matcher boundary = BOUNDARY.matcher(layer.content());
        if (!boundary.lookingAt()) {
            return List.of();
        }
        // If the option were ignored, the key would be stored or bound although the caller asked otherwise.
        Matcher option = OPTION.matcher(layer.content());
        if (option.find()) {
            throw Problem.invalid(option.group(1), "belongs in the query, not in the form.")
                    .toException();
        }
        try {
            List<Layer> parts = new ArrayList<>();
            for (Part part : read(layer, boundary.group(1))) {
                parts.add(layer.inner(part.content().readAllBytes()));
            }
            return parts;
        } catch (IOException | RuntimeException malformed) {
            return List.of();
        }
    }

    private static List<Part> read(Layer layer, String boundary) throws IOException {
        var headers = new HttpHeaders();
        headers.setContentType(new MediaType(MediaType.MULTIPART_FORM_DATA, Map.of("boundary", '"' + boundary + '"')));
        var reader = new MultipartHttpMessageConverter();
        // No part is written to disk.
        reader.setMaxInMemorySize(-1);
        return reader
                .read(ResolvableType.NONE, new Upload(headers, new ByteArrayInputStream(layer.bytes())), null)
                .values()
                .stream()
                .flatMap(List::stream)
                .toList();
    }
}
