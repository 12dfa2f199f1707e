package io.chicory.sample.thumbnail;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;

import javax.imageio.ImageIO;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/**
 * Keeps images in a directory. Workers on several machines would use a shared volume or
 * an object store.
 */
@Component
class ImageStore {

	private final Path directory;

	ImageStore(@Value("${sample.image-directory}") String directory) throws IOException {
		this.directory = Files.createDirectories(Path.of(directory));
	}

	UUID saveOriginal(byte[] image) throws IOException {
		UUID key = UUID.randomUUID();
		Files.write(original(key), image);
		return key;
	}

	byte[] readOriginal(UUID key) throws IOException {
		return Files.readAllBytes(original(key));
	}

	void saveThumbnail(UUID key, BufferedImage image) throws IOException {
		ImageIO.write(image, "png", thumbnail(key).toFile());
	}

	Optional<Path> findThumbnail(UUID key) {
		return Optional.of(thumbnail(key)).filter(Files::exists);
	}

	private Path original(UUID key) {
		return this.directory.resolve(key + ".original");
	}

	private Path thumbnail(UUID key) {
		return this.directory.resolve(key + ".png");
	}

}
