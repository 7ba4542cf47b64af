package dev.emm.onboarding;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;

@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
public class OnboardingApplication {

    public static void main(String[] args) {
        if (Commands.areNamedIn(args)) {
            System.exit(Commands.execute(args));
        }
        SpringApplication.run(OnboardingApplication.class, args);
    }
}
