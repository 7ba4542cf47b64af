package dev.emm.onboarding.core.google.keyfile;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;
import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.PKCS12;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.Scenario;
import dev.emm.onboarding.testing.World;
import java.time.Duration;
import java.util.function.Function;

/** Keys as people hold them, all the way to an access token. */
class HeldKeyImportIT {

    private static final String BOUND = "?alreadyBound=true";

    private final World world = World.shared();
    private final Customer customer = world.unrecorded();

    @Scenario
    void aRepairedFileWorks() {
        importJson(forms -> forms.issued().data().replace("\\n", "\n"));
    }

    @Scenario
    void aPlaceholderForTheKeysIdDoesNoHarm() {
        importJson(forms -> forms.with("private_key_id", "0".repeat(40)));
    }

    @Scenario
    void aKeyOf1024BitsWorks() {
        String email = bind(GOOGLE_CREDENTIALS).accountEmail();
        IssuedKey old = world.google()
                .accounts()
                .mint(email, GOOGLE_CREDENTIALS, KeyForms.generate("RSA", 1024), Duration.ZERO);

        assertWorks(customer.importKey(old.bytes(), BOUND));
    }

    @Scenario
    void aSavedReplyNamesTheAccountAndTheKey() {
        IssuedKey key = bind(PKCS12);

        Response imported = customer.importKey(new KeyForms(key).playEmmReply(), BOUND);

        assertWorks(imported);
        assertThat(imported.at("/serviceAccount/email")).isEqualTo(key.accountEmail());
        assertThat(imported.at("/serviceAccount/keyId")).isEqualTo(key.keyId());
    }

    @Scenario
    void aBareKeyWorksWithItsAccountAndNoOther() {
        IssuedKey key = bind(GOOGLE_CREDENTIALS);
        byte[] pem = new KeyForms(key).underBagAttributes().getBytes(UTF_8);

        customer.importKey(pem, BOUND + "&accountEmail=x" + key.accountEmail())
                .isProblem(422, "key-rejected")
                .saying("check accountEmail");
        assertWorks(customer.importKey(pem, BOUND + "&accountEmail=" + key.accountEmail()));
    }

    @Scenario
    void anUploadFromAFormWorksButItsOptionsAreNotIgnored() {
        byte[] form = Wrapping.MULTIPART.around(bind(GOOGLE_CREDENTIALS).bytes());
        String text = new String(form, UTF_8);

        upload(text.replace("name=\"file\"", "name=\"validateOnly\"")).is(400).saying("belongs in the query");
        assertWorks(upload(text));
    }

    private Response upload(String form) {
        String type = "multipart/form-data; boundary=" + form.substring(2, form.indexOf('\r'));
        return world.api()
                .waiting(60)
                .send("PUT", customer.path() + "/service-account" + BOUND, type, form.getBytes(UTF_8));
    }

    private void importJson(Function<KeyForms, String> form) {
        assertWorks(customer.importKey(
                form.apply(new KeyForms(bind(GOOGLE_CREDENTIALS))).getBytes(UTF_8), BOUND));
    }

    private IssuedKey bind(IssuedKey.Type type) {
        return world.google().playEmm().bind(customer.id(), type);
    }

    private void assertWorks(Response imported) {
        imported.is(201).isIn("BOUND");
        customer.accessToken().is(200);
        customer.isSound();
    }
}
