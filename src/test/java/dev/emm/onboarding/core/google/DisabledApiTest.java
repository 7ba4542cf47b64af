package dev.emm.onboarding.core.google;

import static org.assertj.core.api.Assertions.assertThat;

import dev.emm.onboarding.core.problem.Problem;
import dev.emm.onboarding.core.problem.ProblemType;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DisabledApiTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"reason": "SERVICE_DISABLED", "metadata": {"consumer": "projects/42", "service": "sts.googleapis.com"}} | sts.googleapis.com --project 42
            SERVICE_DISABLED {service=secretmanager.googleapis.com, consumer=projects/acme-emm}                     | secretmanager.googleapis.com --project acme-emm
            It has not been used in project 7 before. See https://c/apis/api/iamcredentials.googleapis.com/overview | iamcredentials.googleapis.com --project 7
            {"reason": "SERVICE_DISABLED", "metadata": {"service": "sts.googleapis.com", "consumer": "$(reboot)"}}  | sts.googleapis.com
            {"reason": "SERVICE_DISABLED", "metadata": {"service": "ya29.token"}}                                   |
            {"reason": "BILLING_DISABLED", "metadata": {"consumer": "projects/42", "service": "sts.googleapis.com"}} |
            """)
    void onlyTheNamesOfAnApiThatIsOffAreTakenFromAReply(String reply, String arguments) {
        Problem problem = DisabledApi.noteIn(ProblemType.UNAVAILABLE.because("No."), reply);

        assertThat(DisabledApi.namedBy(problem).map(DisabledApi::command).orElse(null))
                .isEqualTo(arguments == null ? null : "gcloud services enable " + arguments);
    }
}
