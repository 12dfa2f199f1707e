package io.chicory.sample.thumbnail;

import java.io.IOException;
import java.nio.file.Path;
import java.util.UUID;

import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.server.ResponseStatusException;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.sample.task.TaskReport;

/**
 * Serves the {@code /thumbnails} routes, which accept an image, enqueue the task that
 * shrinks it, and download the thumbnail.
 */
@RestController
class ThumbnailController {

	private final TaskClient tasks;

	private final ImageStore images;

	ThumbnailController(TaskClient tasks, ImageStore images) {
		this.tasks = tasks;
		this.images = images;
	}

	@PostMapping(path = "/thumbnails", consumes = MediaType.MULTIPART_FORM_DATA_VALUE)
	@ResponseStatus(HttpStatus.ACCEPTED)
	TaskReport upload(@RequestParam MultipartFile image, @RequestParam(defaultValue = "0") int wait)
			throws IOException {
		// Arguments are stored in Redis, so the task gets a key and not the bytes.
		UUID key = this.images.saveOriginal(image.getBytes());
		TaskHandle<Thumbnailer.Thumbnail> task = this.tasks.enqueue(TaskCall.of(Thumbnailer::create, key));
		return TaskReport.of(task, wait);
	}

	@GetMapping("/thumbnails/{key}")
	ResponseEntity<Resource> download(@PathVariable UUID key) {
		Path file = this.images.findThumbnail(key)
			.orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such thumbnail."));
		return ResponseEntity.ok().contentType(MediaType.IMAGE_PNG).body(new FileSystemResource(file));
	}

}
