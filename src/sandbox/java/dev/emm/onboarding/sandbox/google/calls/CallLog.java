package dev.emm.onboarding.sandbox.google.calls;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The log of calls, in order of arrival. A subject is what {@link RecordedCall#concerns} takes: mostly an enterprise's id. */
public final class CallLog {

    private final List<RecordedCall> all = new ArrayList<>();
    private final Map<String, List<RecordedCall>> bySubject = new HashMap<>();
    private final Map<Method, Integer> counts = new EnumMap<>(Method.class);

    public CallLog() {}

    public synchronized List<RecordedCall> all() {
        return List.copyOf(all);
    }

    public synchronized List<RecordedCall> of(String subject) {
        return List.copyOf(bySubject.getOrDefault(subject, List.of()));
    }

    public List<RecordedCall> of(String subject, Method method) {
        return of(subject).stream().filter(call -> call.method() == method).toList();
    }

    public int count(String subject, Method method) {
        return of(subject, method).size();
    }

    public synchronized int count(Method method) {
        return counts.getOrDefault(method, 0);
    }

    /** How often each method was called; those that never were are left out. */
    public synchronized Map<Method, Integer> counts() {
        return new EnumMap<>(counts);
    }

    public synchronized void record(RecordedCall call) {
        all.add(call);
        counts.merge(call.method(), 1, Integer::sum);
        for (String subject : call.subjects()) {
            bySubject.computeIfAbsent(subject, first -> new ArrayList<>()).add(call);
        }
    }
}
