package dev.emm.onboarding.reliability;

import static dev.emm.onboarding.sandbox.google.accounts.IssuedKey.Type.GOOGLE_CREDENTIALS;

import dev.emm.onboarding.sandbox.google.accounts.IssuedKey;
import dev.emm.onboarding.testing.Customer;
import dev.emm.onboarding.testing.Response;
import dev.emm.onboarding.testing.World;
import java.util.function.Function;
import java.util.function.Predicate;

/** Each kind of long work, with the enterprise that it starts from. */
enum Flow {
    ONBOARD,
    REPLACE_KEY,
    IMPORT_BOUND,
    IMPORT_AND_BIND,
    IMPORT_OVER_BOUND,
    ROTATE,
    OFFBOARD,
    OFFBOARD_BY_FORCE;

    /**
     * A flow that is ready to start.
     *
     * @param isDone tells from the enterprise at rest whether the flow has reached its goal
     */
    record Ready(Customer customer, Function<Customer, Response> request, Predicate<Response> isDone) {

        Response send(Customer via) {
            return request.apply(via);
        }
    }

    Ready prepare(World world) {
        return switch (this) {
            case ONBOARD -> new Ready(world.enrolled(), Customer::provision, it -> "BOUND".equals(it.at("/state")));
            case REPLACE_KEY -> {
                Customer customer = world.enrolled();
                customer.provision("bind", false).is(201);
                yield changingKey(customer, it -> it.provision("replaceKey", true));
            }
            case IMPORT_BOUND -> {
                Customer customer = world.unrecorded();
                yield importing(
                        customer,
                        world.google().playEmm().bind(customer.id(), GOOGLE_CREDENTIALS),
                        "?alreadyBound=true");
            }
            case IMPORT_AND_BIND -> importingOwnAccount(world, world.enrolled());
            case IMPORT_OVER_BOUND -> importingOwnAccount(world, world.bound());
            case ROTATE -> changingKey(world.bound(), it -> it.rotate(true));
            case OFFBOARD, OFFBOARD_BY_FORCE ->
                new Ready(
                        world.bound(),
                        it -> it.offboard(this == OFFBOARD_BY_FORCE),
                        it -> "UNENROLLED".equals(it.at("/state")));
        };
    }

    /** An import is accepted only once its key is stored. Until then it may fail, and the caller sends it again. */
    boolean isImport() {
        return name().startsWith("IMPORT");
    }

    private static Ready changingKey(Customer customer, Function<Customer, Response> request) {
        String before = customer.get().at("/serviceAccount/keyId");
        return new Ready(
                customer,
                request,
                it -> "BOUND".equals(it.at("/state")) && !before.equals(it.at("/serviceAccount/keyId")));
    }

    private static Ready importingOwnAccount(World world, Customer customer) {
        return importing(customer, world.google().accounts().newAdminAccount(customer.id(), GOOGLE_CREDENTIALS), "");
    }

    private static Ready importing(Customer customer, IssuedKey key, String query) {
        return new Ready(
                customer,
                it -> it.importKey(key.bytes(), query),
                it -> "BOUND".equals(it.at("/state")) && key.keyId().equals(it.at("/serviceAccount/keyId")));
    }
}
