package io.chicory.sample.thumbnail;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Iterator;
import java.util.UUID;

import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;

import net.coobird.thumbnailator.Thumbnails;

import org.springframework.stereotype.Service;

import io.chicory.ChicoryTask;
import io.chicory.Retry;

/** Shrinks an uploaded image to a thumbnail, in a task that returns a typed result. */
@Service
class Thumbnailer {

	private static final int MAX_SIDE = 200;

	private static final long MAX_PIXELS = 50_000_000;

	private final ImageStore images;

	Thumbnailer(ImageStore images) {
		this.images = images;
		// ImageIO closes its cache files when a shutdown begins, while tasks still run.
		ImageIO.setUseCache(false);
	}

	// A disk error may be temporary, so it is retried. A bad image is not retried.
	@ChicoryTask(name = "thumbnails.create", queue = "thumbnails", timeout = "1m",
			retry = @Retry(ignoreOn = BadImageException.class))
	public Thumbnail create(UUID key) throws IOException {
		BufferedImage thumbnail = shrink(this.images.readOriginal(key));
		// Every attempt writes the same file, so the task is idempotent.
		this.images.saveThumbnail(key, thumbnail);
		return new Thumbnail("/thumbnails/" + key, thumbnail.getWidth(), thumbnail.getHeight());
	}

	private static BufferedImage shrink(byte[] image) {
		try {
			checkHeader(image);
			return Thumbnails.of(new ByteArrayInputStream(image)).size(MAX_SIDE, MAX_SIDE).asBufferedImage();
		}
		catch (IOException | IllegalArgumentException | IndexOutOfBoundsException ex) {
			if (ex.getCause() instanceof OutOfMemoryError outOfMemory) {
				throw outOfMemory;
			}
			throw new BadImageException("The image is damaged: " + ex.getMessage());
		}
	}

	// A small file can claim a size that would fill the heap once it is decoded.
	private static void checkHeader(byte[] image) throws IOException {
		try (ImageInputStream input = ImageIO.createImageInputStream(new ByteArrayInputStream(image))) {
			Iterator<ImageReader> readers = ImageIO.getImageReaders(input);
			if (!readers.hasNext()) {
				throw new BadImageException("The file is not a PNG, JPEG, GIF, BMP or TIFF image.");
			}
			ImageReader reader = readers.next();
			reader.setInput(input);
			long pixels = (long) reader.getWidth(0) * reader.getHeight(0);
			reader.dispose();
			if (pixels > MAX_PIXELS) {
				throw new BadImageException(
						"The image has " + pixels + " pixels, but the limit is " + MAX_PIXELS + ".");
			}
		}
	}

	record Thumbnail(String url, int width, int height) {
	}

	static class BadImageException extends RuntimeException {

		BadImageException(String message) {
			super(message);
		}

	}

}
