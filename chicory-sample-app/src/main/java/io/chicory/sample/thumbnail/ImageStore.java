package io.chicory.sample.thumbnail;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

import javax.imageio.ImageIO;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/**
 * Stores the sample's uploaded images and thumbnails in a directory. Workers on several
 * machines would use a shared volume or an object store.
 */
@Component
class ImageStore {

	// The directory may hold other files, so the sample's own files have a prefix.
	private static final String PREFIX = "chicory-sample-";

	private static final Pattern OWN_FILE = Pattern
		.compile(PREFIX + "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\\.(original|png)");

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

	/** Deletes the uploads and thumbnails written before a time, and counts them. */
	int deleteOlderThan(Instant time) throws IOException {
		int deleted = 0;
		try (DirectoryStream<Path> files = Files.newDirectoryStream(this.directory, ImageStore::isOwn)) {
			for (Path file : files) {
				if (Files.getLastModifiedTime(file).toInstant().isBefore(time) && Files.deleteIfExists(file)) {
					deleted++;
				}
			}
		}
		return deleted;
	}

	private static boolean isOwn(Path file) {
		return OWN_FILE.matcher(file.getFileName().toString()).matches()
				&& Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS);
	}

	private Path original(UUID key) {
		return this.directory.resolve(PREFIX + key + ".original");
	}

	private Path thumbnail(UUID key) {
		return this.directory.resolve(PREFIX + key + ".png");
	}

}
