package dev.emm.onboarding.directory;

import dev.emm.onboarding.core.database.Database;
import dev.emm.onboarding.core.database.Rows;
import dev.emm.onboarding.core.enterprise.EnterpriseId;
import dev.emm.onboarding.core.enterprise.EnterpriseRepository;
import dev.emm.onboarding.core.enterprise.EnterpriseRow;
import dev.emm.onboarding.core.enterprise.Health;
import dev.emm.onboarding.core.enterprise.State;
import dev.emm.onboarding.core.text.DomainNames;
import dev.emm.onboarding.core.web.binding.RequestContext;
import dev.emm.onboarding.core.web.binding.RequestQuery;
import dev.emm.onboarding.core.web.response.EnterpriseJson;
import dev.emm.onboarding.core.web.response.EnterpriseResponder;
import dev.emm.onboarding.core.web.response.Page;
import dev.emm.onboarding.core.work.WorkSettings;
import dev.emm.onboarding.core.work.WorkWatcher;
import io.r2dbc.spi.Readable;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping(produces = MediaType.APPLICATION_JSON_VALUE)
class DirectoryController {

    record EnterpriseQuery(
            @Nullable State state,
            @Nullable String domain,
            @Nullable Boolean needsAttention,
            Health.@Nullable Reason healthReason,
            @Nullable BigInteger pageSize,
            @Nullable String pageToken) {

        EnterpriseQuery {
            domain = domain == null ? null : DomainNames.normalise("domain", domain);
        }
    }

    record EnterprisesJson(
            List<EnterpriseJson> enterprises, @Nullable String nextPageToken) {}

    /** A record that cannot be read is not shown, but keeps its place so that the pages after it are reached. */
    private record ListedRow(EnterpriseId id, Optional<EnterpriseJson> json) {}

    private final EnterpriseRepository enterprises;
    private final WorkWatcher watcher;
    private final Database database;
    private final WorkSettings work;
    private final EnterpriseResponder responder;

    DirectoryController(
            EnterpriseRepository enterprises,
            WorkWatcher watcher,
            Database database,
            WorkSettings work,
            EnterpriseResponder responder) {
        this.responder = responder;
        this.work = work;
        this.enterprises = enterprises;
        this.watcher = watcher;
        this.database = database;
    }

    @GetMapping("/enterprises/{id}")
    Mono<EnterpriseJson> get(RequestContext context, @PathVariable EnterpriseId id) {
        return enterprises
                .get(id)
                .flatMap(enterprise -> watcher.awaitRest(enterprise, context.waitOr(Duration.ZERO)))
                .map(responder::json);
    }

    @GetMapping("/enterprises")
    Mono<EnterprisesJson> list(@RequestQuery EnterpriseQuery query) {
        Page page = Page.of(Page.Listing.ENTERPRISES, query.pageSize(), query.pageToken());
        return database.list(EnterpriseSearch.sql(database, query, page, work.stallAfter()), this::listed)
                .map(rows -> new EnterprisesJson(
                        page.items(rows).stream()
                                .flatMap(row -> row.json().stream())
                                .toList(),
                        page.tokenIfMore(rows, ListedRow::id)));
    }

    private ListedRow listed(Readable row) {
        return new ListedRow(
                EnterpriseRow.readId(row), Rows.tryToMap(row, it -> responder.json(EnterpriseRow.read(it))));
    }
}
