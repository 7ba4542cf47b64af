package dev.emm.onboarding;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ArchitectureTest {

    private static final String ROOT = "dev.emm.onboarding";

    /** From the bottom up. The empty name is the application's own package. */
    private static final List<Set<String>> LAYERS = List.of(
            Set.of("core.problem"),
            Set.of("core.text", "core.database", "core.http"),
            Set.of("core.google"),
            Set.of("core.enterprise", "core.google.keyfile"),
            Set.of("core.work", "core.google.oauth"),
            Set.of("core.google.playemm", "core.google.secretmanager"),
            Set.of("core.keys", "core.web.server"),
            Set.of("core.web.errors", "core.web.security"),
            Set.of("core.web.binding"),
            Set.of("core.web.idempotency"),
            Set.of("core.web.response"),
            Set.of(
                    "enrollment",
                    "provisioning",
                    "tokens",
                    "rotation",
                    "health",
                    "offboarding",
                    "directory",
                    "events",
                    "reaper",
                    "ownership",
                    "mirror"),
            Set.of("keyimport", "webhooks", "recovery"),
            Set.of("startup", "apidocs"),
            Set.of("cli.table", "cli.progress", "cli.client"),
            Set.of("cli.check", "cli.fleet", "cli.trial"),
            Set.of("cli.recover"),
            Set.of("", "cli"),
            Set.of("sandbox.google.transport"),
            Set.of("sandbox.google.calls"),
            Set.of("sandbox.google.accounts"),
            Set.of("sandbox.google.playemm"),
            Set.of("sandbox.google.secretmanager"),
            Set.of("sandbox.google.state"),
            Set.of("sandbox.google.control"),
            Set.of("sandbox.google"),
            Set.of("sandbox"));

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(ROOT);

    @Test
    void importsPointDown() {
        assertThat(CLASSES.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream()))
                .filteredOn(use -> use.getTargetClass().getPackageName().startsWith(ROOT))
                .filteredOn(use -> !packageOf(use.getOriginClass()).equals(packageOf(use.getTargetClass())))
                .isNotEmpty()
                .allMatch(use -> layer(use.getTargetClass()) < layer(use.getOriginClass()));
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(CLASSES).allMatch(type -> type.getPackage().isAnnotatedWith(NullMarked.class));
    }

    @Test
    void onlyTheSchedulerAndStartUpBlockOrSubscribe() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..work..", "..cli..", "..sandbox..")
                .and()
                .doNotHaveSimpleName("GoogleHttpClient")
                .and()
                .doNotHaveSimpleName("ClaimMonitor")
                .and()
                .doNotHaveSimpleName("WebhookRegistrar")
                .should()
                .callMethodWhere(
                        target(nameMatching("block.*|subscribe")).and(target(owner(resideInAPackage("reactor..")))))
                .check(CLASSES);
    }

    @Test
    void theModelKnowsNothingOfHttp() {
        noClasses()
                .that()
                .resideInAPackage(ROOT + ".core.enterprise")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.springframework.http..", "org.springframework.web..")
                .check(CLASSES);
    }

    @Test
    void onlySecretManagersClientSeesAKeysBytes() {
        noClasses()
                .that()
                .doNotHaveFullyQualifiedName(ROOT + ".core.google.secretmanager.SecretManagerClient")
                .should()
                .callMethod(ROOT + ".core.google.keyfile.KeyFile", "reveal")
                .check(CLASSES);
    }

    @Test
    void onlyGooglesOAuthClientSeesAPrivateKey() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..core.google.keyfile", "..core.google.oauth")
                .should()
                .callMethod(ROOT + ".core.google.keyfile.KeyFile", "privateKey")
                .check(CLASSES);
    }

    /** An access is a call or a method reference. Google's own client is no way round ours. */
    @ParameterizedTest
    @CsvSource({"destroy, Reaper", "disable, VersionDisabler"})
    void oneClassAloneMayDoThisToAVersion(String verb, String allowed) {
        assertThat(usersOf(verb, "SecretManagerClient")).containsExactly(allowed);
        assertThat(usersOf(verb + "SecretVersion.*", "SecretManagerService(Client|Stub|.*Stub)"))
                .containsExactlyInAnyOrder("SecretManagerClient", "PermissionProbe");
        assertThat(usersOf("(delete|update)Secret.*", "SecretManagerService.*")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"getServiceAccount", "setAccount"})
    void oneClassAloneMayMakeThisCall(String method) {
        assertThat(usersOf(method, "PlayEmmClient")).containsExactly("AccountBinder");
    }

    @Test
    void theDecisionOnKeysDoesNoIo() {
        noClasses()
                .that()
                .haveNameMatching(".*\\.(KeyRules|KeyFacts|KeyAction).*")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "reactor..", "org.springframework..", ROOT + ".core.google..", ROOT + ".core.database..")
                .check(CLASSES);
    }

    @Test
    void noTwoClassesShareAName() {
        assertThat(CLASSES.stream()
                        .filter(type -> type.isTopLevelClass() || type.isMemberClass())
                        .map(JavaClass::getSimpleName)
                        .filter(name -> !name.equals("package-info")))
                .doesNotHaveDuplicates();
    }

    private static Set<String> usersOf(String member, String owner) {
        return CLASSES.stream()
                .flatMap(type -> type.getAccessesFromSelf().stream())
                .filter(access -> access.getName().matches(member)
                        && access.getTargetOwner().getSimpleName().matches(owner))
                .map(access -> access.getOriginOwner().getSimpleName())
                .collect(Collectors.toSet());
    }

    private static String packageOf(JavaClass type) {
        return type.getPackageName().substring(ROOT.length()).replaceFirst("^\\.", "");
    }

    private static int layer(JavaClass type) {
        return IntStream.range(0, LAYERS.size())
                .filter(layer -> LAYERS.get(layer).contains(packageOf(type)))
                .findFirst()
                .orElseThrow(() -> new AssertionError(type.getPackageName() + " has no layer"));
    }
}
