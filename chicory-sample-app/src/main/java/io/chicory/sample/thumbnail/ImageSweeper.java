package io.chicory.sample.thumbnail;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Service;

import io.chicory.ChicoryTask;
import io.chicory.Recurring;

/** Deletes the sample's old images with a recurring task. */
@Service
class ImageSweeper {

	private final ImageStore images;

	private final Duration keep;

	ImageSweeper(ImageStore images, @Value("${sample.keep-images}") Duration keep) {
		this.images = images;
		this.keep = keep;
	}

	// However many instances run, one sweep is enqueued for each scheduled time.
	@ChicoryTask(name = "images.sweep", queue = "thumbnails")
	@Recurring(every = "${sample.sweep-every}")
	public int sweep() throws IOException {
		return this.images.deleteOlderThan(Instant.now().minus(this.keep));
	}

}
