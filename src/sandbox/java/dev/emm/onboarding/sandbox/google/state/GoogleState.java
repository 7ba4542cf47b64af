package dev.emm.onboarding.sandbox.google.state;

import dev.emm.onboarding.sandbox.google.accounts.IssuedSecrets;
import dev.emm.onboarding.sandbox.google.accounts.ProofMonitor;
import dev.emm.onboarding.sandbox.google.accounts.SimulatedAccounts;
import dev.emm.onboarding.sandbox.google.calls.Behaviour;
import dev.emm.onboarding.sandbox.google.calls.CallLog;
import dev.emm.onboarding.sandbox.google.calls.FaultInjector;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedPlayEmm;
import dev.emm.onboarding.sandbox.google.playemm.SimulatedSignups;
import dev.emm.onboarding.sandbox.google.secretmanager.CustodyMonitor;
import dev.emm.onboarding.sandbox.google.secretmanager.Project;
import dev.emm.onboarding.sandbox.google.secretmanager.SimulatedSecretManager;

/** All that the simulated Google holds. It is in memory, and safe to use from any thread while calls are served. */
public class GoogleState {

    private final Behaviour behaviour = new Behaviour();
    private final FaultInjector faults = new FaultInjector();
    private final CallLog calls = new CallLog();
    private final IssuedSecrets issuedSecrets = new IssuedSecrets();
    private final SimulatedAccounts accounts = new SimulatedAccounts(issuedSecrets, behaviour);
    private final ProofMonitor proofs = new ProofMonitor(accounts);
    private final SimulatedPlayEmm playEmm = new SimulatedPlayEmm(accounts, behaviour, issuedSecrets);
    private final SimulatedSignups signups = new SimulatedSignups(playEmm, behaviour, issuedSecrets);
    private final SimulatedSecretManager secretManager = new SimulatedSecretManager(Project.MAIN, playEmm, behaviour);
    private final SimulatedSecretManager mirror = new SimulatedSecretManager(Project.MIRROR, playEmm, behaviour);

    private final CustodyMonitor custody = new CustodyMonitor(playEmm, accounts, secretManager);

    public SimulatedPlayEmm playEmm() {
        return playEmm;
    }

    public SimulatedSignups signups() {
        return signups;
    }

    public SimulatedAccounts accounts() {
        return accounts;
    }

    public SimulatedSecretManager secretManager() {
        return secretManager;
    }

    /** The second project, in which the service may only create, add and read. */
    public SimulatedSecretManager mirror() {
        return mirror;
    }

    public Behaviour behaviour() {
        return behaviour;
    }

    public FaultInjector faults() {
        return faults;
    }

    public CallLog calls() {
        return calls;
    }

    public ProofMonitor proofs() {
        return proofs;
    }

    public CustodyMonitor custody() {
        return custody;
    }

    public IssuedSecrets issuedSecrets() {
        return issuedSecrets;
    }
}
