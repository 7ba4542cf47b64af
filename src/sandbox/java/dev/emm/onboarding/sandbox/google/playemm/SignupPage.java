package dev.emm.onboarding.sandbox.google.playemm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.springframework.web.util.HtmlUtils.htmlEscape;

import dev.emm.onboarding.sandbox.google.transport.ReceivedRequest;
import dev.emm.onboarding.sandbox.google.transport.Refusal;
import dev.emm.onboarding.sandbox.google.transport.SimulatedResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.springframework.core.io.ClassPathResource;

/** The page where an admin signs an organisation up, and is then sent to the EMM's callback. */
public final class SignupPage {

    public static final String PATH = "/signup/";

    private static final String FORM = """
            <form method="post">
              <label>Organisation <input name="organisation" value="%s" required></label>
              <label>Admin's email <input name="adminEmail" type="email" value="%s" required></label>
              <button>Complete sign-up</button>
              <p class="note">You will return to %s.</p>
            </form>
            """;

    private final SimulatedSignups signups;
    private final String frame;

    public SignupPage(SimulatedSignups signups) {
        this.signups = signups;
        try {
            frame = new ClassPathResource("sandbox/signup.html", SignupPage.class.getClassLoader())
                    .getContentAsString(UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public SimulatedResponse handle(ReceivedRequest request) {
        try {
            SimulatedSignups.IssuedSignup signup = signups.open(request.path().substring(PATH.length()));
            return request.verb().equals("POST")
                    ? submit(signup, request.formField("organisation"), request.formField("adminEmail"))
                    : page(200, form(signup, "Example, Inc", SimulatedSignups.suggestedEmail(signup)));
        } catch (Refusal refusal) {
            return page(refusal.why.httpStatus, alert(refusal));
        }
    }

    private SimulatedResponse submit(SimulatedSignups.IssuedSignup signup, String organisation, String adminEmail) {
        try {
            SimulatedSignups.Visit visit = signups.submit(signup.pageId(), organisation, adminEmail);
            return SimulatedResponse.empty(303)
                    .withHeader("Location", visit.redirect().toString());
        } catch (Refusal refusal) {
            return page(refusal.why.httpStatus, alert(refusal) + form(signup, organisation, adminEmail));
        }
    }

    private SimulatedResponse page(int status, String content) {
        // Google's page cannot be framed either.
        return SimulatedResponse.html(status, frame.replace("<!-- content -->", content))
                .withHeader("X-Frame-Options", "DENY");
    }

    private static String form(SimulatedSignups.IssuedSignup signup, String organisation, String adminEmail) {
        return FORM.formatted(
                htmlEscape(organisation),
                htmlEscape(adminEmail),
                htmlEscape(signup.callback().getRawAuthority()));
    }

    private static String alert(Refusal refusal) {
        return "<p role=\"alert\">" + htmlEscape(refusal.text) + "</p>";
    }
}
