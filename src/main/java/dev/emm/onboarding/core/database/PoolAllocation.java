package dev.emm.onboarding.core.database;

import java.util.function.BooleanSupplier;
import reactor.pool.AllocationStrategy;

/**
 * How many connections a pool may open. While the server has none to spare, a pool that has a connection opens no more,
 * so its borrowers queue for the ones that it has.
 */
final class PoolAllocation implements AllocationStrategy {

    private final int minSize;
    private final int maxSize;
    private final BooleanSupplier serverIsFull;
    private volatile int granted;

    PoolAllocation(int minSize, int maxSize, BooleanSupplier serverIsFull) {
        this.minSize = minSize;
        this.maxSize = maxSize;
        this.serverIsFull = serverIsFull;
    }

    @Override
    public int estimatePermitCount() {
        return Math.max(0, (serverIsFull.getAsBoolean() ? 1 : maxSize) - granted);
    }

    @Override
    public synchronized int getPermits(int desired) {
        int permits = Math.min(Math.max(desired, minSize - granted), estimatePermitCount());
        granted += permits;
        return permits;
    }

    @Override
    public synchronized void returnPermits(int returned) {
        granted -= returned;
    }

    @Override
    public int permitGranted() {
        return granted;
    }

    @Override
    public int permitMinimum() {
        return minSize;
    }

    @Override
    public int permitMaximum() {
        return maxSize;
    }
}
