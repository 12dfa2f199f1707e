package com.example;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.UUID;

import org.springframework.aot.AotDetector;
import org.springframework.boot.SpringBootVersion;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Lets the tests see into this JVM. */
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

	/** Counts the loaders of earlier starts that cannot be collected. */
	@GetMapping("/jvm/old-loaders")
	long oldLoaders() {
		System.gc();
		return System.getProperties()
			.values()
			.stream()
			.filter((value) -> value instanceof Reference<?> loader && loader.get() != null && loader.get() != LOADER)
			.count();
	}

	/** Names the threads of Chicory and Lettuce that an earlier start made. */
	@GetMapping("/jvm/old-threads")
	List<String> oldThreads() {
		return Thread.getAllStackTraces()
			.keySet()
			.stream()
			.filter((thread) -> thread.getName().matches("(chicory|lettuce).*") && thread.getContextClassLoader() != LOADER)
			.map(Thread::getName)
			.toList();
	}

}
