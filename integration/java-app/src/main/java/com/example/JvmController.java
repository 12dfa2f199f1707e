package com.example;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.UUID;

import org.springframework.aot.AotDetector;
import org.springframework.boot.SpringBootVersion;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/**
 * Exposes this JVM's class loaders and threads over HTTP, so that the integration tests
 * can detect leaks after a devtools restart.
 */
@RestController
class JvmController {

	private static final ClassLoader LOADER = JvmController.class.getClassLoader();

	JvmController() {
		// The system properties outlive a restart.
		System.getProperties().put(UUID.randomUUID(), new WeakReference<>(LOADER));
	}

	@GetMapping("/jvm/runtime")
	String runtime() {
		return "boot=" + SpringBootVersion.getVersion() + " aot=" + AotDetector.useGeneratedArtifacts();
	}

	@GetMapping("/jvm/loader")
	String loader() {
		return LOADER.toString();
	}

	/** Counts the class loaders from before a restart that cannot be collected. */
	@GetMapping("/jvm/old-loaders")
	long oldLoaders() {
		System.gc();
		return System.getProperties()
			.values()
			.stream()
			.filter((value) -> value instanceof Reference<?> loader && loader.get() != null && loader.get() != LOADER)
			.count();
	}

	/** Lists the threads of Chicory and Lettuce that are left from before a restart. */
	@GetMapping("/jvm/old-threads")
	List<String> oldThreads() {
		return Thread.getAllStackTraces()
			.keySet()
			.stream()
			.filter((thread) -> thread.getName().matches("(chicory|lettuce).*")
					&& thread.getContextClassLoader() != LOADER)
			.map(Thread::getName)
			.toList();
	}

}
