package webcomm;

import java.io.BufferedReader;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.neo4j.logging.Log;
import org.neo4j.procedure.TerminationGuard;

/** One Python process, which serves one call at a time and ends when its standard input closes. */
final class Worker {
    static final long POLL_MILLIS = 50;
    private static final String GREETING = "webcomm worker, protocol ";
    private static final String PROTOCOL = "1";

    /** The process ended, or broke the protocol. */
    static final class Lost extends IllegalStateException {
        Lost(String message) {
            super(message);
        }
    }

    private final String python;
    private final Process process;
    private final DataInputStream replies;
    private final DataOutputStream requests;
    private final Thread logger;
    private volatile String lastWords = "";

    Worker(String python, Log log) {
        this.python = python;
        try {
            process = new ProcessBuilder(python, "-P", "-m", "webcomm.etl.plugin_worker").start();
        } catch (IOException error) {
            throw new IllegalStateException(
                    "Cannot run " + python + ". Correct dbms.webcomm.python in neo4j.conf, and restart Neo4j.");
        }
        replies = new DataInputStream(process.getInputStream());
        requests = new DataOutputStream(process.getOutputStream());
        logger = inBackground(() -> logErrors(log));
    }

    /** Waits until a new process is ready, passing over whatever Python printed while it started. */
    void awaitGreeting(TerminationGuard guard) {
        String line;
        do {
            line = await(this::readLine, guard);
        } while (!line.startsWith(GREETING));
        if (!line.equals(GREETING + PROTOCOL)) {
            kill();
            throw new IllegalStateException(
                    "The plugin does not fit the installed webcomm. Build it again, and restart Neo4j.");
        }
    }

    boolean answers(TerminationGuard guard) {
        try {
            exchange(new Message(Map.of("call", "ping")), guard);
            return true;
        } catch (Lost error) {
            return false;
        }
    }

    Message exchange(Message request, TerminationGuard guard) {
        return await(
                () -> {
                    request.write(requests);
                    return Message.read(replies);
                },
                guard);
    }

    /** Does blocking work on another thread, so that a cancelled transaction can end it with the process. */
    private <T> T await(Callable<T> work, TerminationGuard guard) {
        FutureTask<T> task = new FutureTask<>(work);
        inBackground(task);
        try {
            while (true) {
                try {
                    return task.get(POLL_MILLIS, TimeUnit.MILLISECONDS);
                } catch (TimeoutException stillWorking) {
                    guard.check();
                }
            }
        } catch (ExecutionException | InterruptedException error) {
            throw lost(error);
        } catch (RuntimeException cancelled) {
            kill();
            throw cancelled;
        }
    }

    private Lost lost(Exception error) {
        String cause = String.valueOf(error.getCause());
        try {
            logger.join(1000);
            if (process.waitFor(1, TimeUnit.SECONDS)) {
                cause = "exit code " + process.exitValue() + (lastWords.isEmpty() ? "" : ", " + lastWords);
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        kill();
        return new Lost("The webcomm worker in " + python + " ended (" + cause + "). The next call starts a new one.");
    }

    private void kill() {
        process.descendants().forEach(ProcessHandle::destroyForcibly); // A wrapper script, or a venv on Windows.
        process.destroyForcibly();
    }

    private String readLine() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = replies.read(); next != '\n'; next = replies.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        return line.toString();
    }

    private void logErrors(Log log) {
        try (BufferedReader errors = process.errorReader(StandardCharsets.UTF_8)) {
            for (String line = errors.readLine(); line != null; line = errors.readLine()) {
                lastWords = line;
                log.info("webcomm worker %d: %s", process.pid(), line);
            }
        } catch (IOException closed) {
            log.debug("webcomm worker %d was ended", process.pid());
        }
    }

    private static Thread inBackground(Runnable work) {
        Thread thread = new Thread(work, "webcomm-worker");
        thread.setDaemon(true);
        thread.start();
        return thread;
    }
}
