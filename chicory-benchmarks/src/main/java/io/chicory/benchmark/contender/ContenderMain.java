package io.chicory.benchmark.contender;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;

/**
 * Runs one benchmark contender in a JVM of its own. It reads one command a line from
 * standard input, and replies to each with {@code = } and a number.
 */
public final class ContenderMain {

	private ContenderMain() {
	}

	/**
	 * Runs commands until standard input ends.
	 * @param args the contender's name, its store's port or URL, and any Spring
	 * properties
	 */
	public static void main(String[] args) throws Exception {
		LoggingSystem.get(ContenderMain.class.getClassLoader()).setLogLevel(null, LogLevel.WARN);
		TaskRunTracker tracker = new TaskRunTracker();
		try (Contender contender = create(args, tracker)) {
			Trials trials = new Trials(contender, tracker);
			BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
			for (String line = input.readLine(); line != null; line = input.readLine()) {
				System.out.println("= " + run(contender, trials, line.split(" ", -1)));
			}
		}
	}

	private static Contender create(String[] args, TaskRunTracker tracker) {
		return switch (args[0]) {
			case "CHICORY", "BASELINE" ->
				new ChicoryContender(Integer.parseInt(args[1]), tracker, Arrays.copyOfRange(args, 2, args.length));
			case "BARE_LOOP" -> new BareLoopContender(Integer.parseInt(args[1]), 128, tracker);
			case "WIDE_LOOP" -> new BareLoopContender(Integer.parseInt(args[1]), 576, tracker);
			case "LISTENER" -> new ListenerContender(Integer.parseInt(args[1]), tracker);
			case "DB_SCHEDULER" -> new DbSchedulerContender(new PostgresPool(args[1]), tracker);
			case "JOBRUNR" -> new JobRunrContender(new PostgresPool(args[1]), tracker);
			default -> throw new IllegalArgumentException("There is no contender " + args[0]);
		};
	}

	private static double run(Contender contender, Trials trials, String[] words) throws Exception {
		int amount = (words.length > 1) ? Integer.parseInt(words[1]) : 0;
		return switch (words[0]) {
			case "clear" -> trials.clear();
			case "bulk" -> trials.bulk(amount, TaskKind.valueOf(words[2]),
					(words.length > 3) ? Integer.parseInt(words[3]) : Integer.MAX_VALUE);
			case "quietWait" -> trials.quietWait(amount, TaskKind.valueOf(words[2]));
			case "single" -> trials.single(amount, Integer.parseInt(words[2]));
			case "waiting" -> (double) contender.waiting();
			case "drain" -> trials.drain(amount);
			case "toStart" -> trials.toStart(amount);
			case "toResult" -> trials.toResult(amount);
			case "lateness" -> trials.lateness(amount);
			case "start" -> trials.start();
			case "sleepers" -> trials.sleepers();
			case "stop" -> trials.stop();
			default -> throw new IllegalArgumentException("There is no command " + words[0]);
		};
	}

}
