package webcomm;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.neo4j.configuration.Config;
import org.neo4j.logging.Log;
import org.neo4j.procedure.TerminationGuard;

/** Lends each call a worker of its own: the one used last, or a new one if all are busy or dead. */
final class WorkerPool {
    private static WorkerPool shared;

    private final String python;
    private final Log log;
    private final Semaphore turns;
    private final Deque<Worker> idle = new ConcurrentLinkedDeque<>();

    private WorkerPool(Config config, Log log) {
        this.python = config.get(Settings.PYTHON);
        this.turns = new Semaphore(config.get(Settings.WORKERS), true);
        this.log = log;
        if (python == null) {
            throw new IllegalStateException("neo4j.conf lacks dbms.webcomm.python. `webcomm db plugin` prints the line.");
        }
    }

    static synchronized WorkerPool shared(Config config, Log log) {
        if (shared == null) {
            shared = new WorkerPool(config, log);
        }
        return shared;
    }

    /** The worker's reply. Its refusal becomes an exception with the same words. */
    Message call(Message request, TerminationGuard guard) {
        awaitTurn(guard);
        try {
            Worker worker = borrow(guard);
            Message reply = worker.exchange(request, guard);
            idle.push(worker);
            if (reply.fields().get("error") instanceof String error) {
                throw new IllegalArgumentException(error);
            }
            return reply;
        } finally {
            turns.release();
        }
    }

    private Worker borrow(TerminationGuard guard) {
        for (Worker worker = idle.poll(); worker != null; worker = idle.poll()) {
            if (worker.answers(guard)) {
                return worker;
            }
        }
        Worker worker = new Worker(python, log);
        worker.awaitGreeting(guard);
        return worker;
    }

    private void awaitTurn(TerminationGuard guard) {
        try {
            while (!turns.tryAcquire(Worker.POLL_MILLIS, TimeUnit.MILLISECONDS)) {
                guard.check();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("Interrupted while waiting for a webcomm worker.");
        }
    }
}
