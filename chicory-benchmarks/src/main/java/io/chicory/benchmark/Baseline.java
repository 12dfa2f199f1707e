package io.chicory.benchmark;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;

import org.springframework.util.Assert;
import org.springframework.util.ResourceUtils;

import io.chicory.TaskClient;

/**
 * Builds the class path on which the benchmark runs an earlier build of Chicory. Only the
 * library is replaced, so both builds run the same contender with the same dependencies.
 */
final class Baseline {

	private Baseline() {
	}

	/**
	 * Returns this JVM's class path, with an earlier jar in place of the present library.
	 */
	static String classPathWith(Path jar) throws IOException {
		Assert.isTrue(Files.isRegularFile(jar) && containsLibrary(jar),
				() -> "--baseline must name a jar of chicory-spring-boot-autoconfigure, which " + jar.toAbsolutePath()
						+ " is not");
		Path present = ResourceUtils.getFile(TaskClient.class.getProtectionDomain().getCodeSource().getLocation())
			.toPath();
		// The present library is removed and not just shadowed, or the baseline would
		// still find the resources and classes that only the present build has.
		List<String> entries = new ArrayList<>();
		boolean replaced = false;
		for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
			boolean isLibrary = Files.exists(Path.of(entry)) && Files.isSameFile(Path.of(entry), present);
			entries.add(isLibrary ? jar.toAbsolutePath().toString() : entry);
			replaced |= isLibrary;
		}
		Assert.state(replaced, () -> "The baseline cannot replace " + present + ", which is not on the class path");
		return String.join(File.pathSeparator, entries);
	}

	private static boolean containsLibrary(Path jar) throws IOException {
		try (JarFile file = new JarFile(jar.toFile())) {
			return file.getEntry(TaskClient.class.getName().replace('.', '/') + ".class") != null;
		}
	}

}
