package io.chicory.internal.codec;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Limit;
import io.chicory.internal.support.Utf8;

/**
 * Decodes the tasks and journals that operators look at. A store cannot search encoded
 * messages for a text, so this class does that after it has decoded them.
 */
final class EncodingInspector implements BrokerInspector {

	private static final int UNFILTERED_PAGE_SIZE = 250;

	private final BrokerInspector inspector;

	private final TextCodec codec;

	private final MessageEncoder messages;

	private final JournalEncoder journals;

	EncodingInspector(BrokerInspector inspector, TextCodec codec) {
		this.inspector = inspector;
		this.codec = codec;
		this.messages = new MessageEncoder(codec);
		this.journals = new JournalEncoder(codec);
	}

	@Override
	public CompletableFuture<ScanResult> scan(String queue, TaskState state, String cursor, String text, int pageSize) {
		if (!this.codec.decodes()) {
			return this.inspector.scan(queue, state, cursor, text, pageSize);
		}
		return scanAndFilter(
				(size) -> this.codec.afterRead(this.inspector.scan(queue, state, cursor, "", size), this::decode), text,
				pageSize, text.isEmpty() ? pageSize : Math.max(pageSize, UNFILTERED_PAGE_SIZE));
	}

	// A cursor continues only from the end of a page. So a page with too many matches is
	// read again, up to the first match that does not fit.
	private static CompletableFuture<ScanResult> scanAndFilter(IntFunction<CompletableFuture<ScanResult>> scan,
			String text, int maxMatches, int pageSize) {
		return scan.apply(pageSize).thenCompose((page) -> {
			List<TaskSnapshot> matches = new ArrayList<>();
			for (int i = 0; i < page.tasks().size(); i++) {
				TaskSnapshot task = page.tasks().get(i);
				if (Utf8.text(task.data()).contains(text)) {
					if (matches.size() == maxMatches) {
						return scanAndFilter(scan, text, maxMatches, i);
					}
					matches.add(task);
				}
			}
			return CompletableFuture.completedFuture(new ScanResult(matches, page.examined(), page.nextCursor()));
		});
	}

	private ScanResult decode(ScanResult page) {
		return new ScanResult(page.tasks().stream().map(this::decode).toList(), page.examined(), page.nextCursor());
	}

	// An entry that is not indexed is deleted by its exact bytes, so it stays as it is.
	TaskSnapshot decode(TaskSnapshot task) {
		return task.indexKey().isEmpty() ? task
				: new TaskSnapshot(task.indexKey(), task.location(), task.state(), task.throttled(), task.priority(),
						this.messages.decodeIfPossible(task.data()), task.time(), task.worker());
	}

	@Override
	public CompletableFuture<Journal> journal(String queue, String id, boolean ended) {
		return this.codec.afterRead(this.inspector.journal(queue, id, ended), this.journals::decodeForDisplay);
	}

	@Override
	public CompletableFuture<Boolean> deleteForeignEntry(String queue, TaskSnapshot entry) {
		return this.inspector.deleteForeignEntry(queue, entry);
	}

	@Override
	public CompletableFuture<Boolean> setPaused(String queue, boolean paused) {
		return this.inspector.setPaused(queue, paused);
	}

	@Override
	public CompletableFuture<LimitInfo> describeLimit(String queue, Limit limit, int maxKeys) {
		return this.inspector.describeLimit(queue, limit, maxKeys);
	}

	@Override
	public CompletableFuture<LimitInfo.Key> describeKey(String queue, Limit limit, String key) {
		return this.inspector.describeKey(queue, limit, key);
	}

	@Override
	public CompletableFuture<Boolean> setKeyRule(String queue, Limit limit, String key, @Nullable LimitRule rule) {
		return this.inspector.setKeyRule(queue, limit, key, rule);
	}

	@Override
	public CompletableFuture<Boolean> setKeyPaused(String queue, Limit limit, String key, boolean paused) {
		return this.inspector.setKeyPaused(queue, limit, key, paused);
	}

	@Override
	public CompletableFuture<Void> recordActivity(String queue, long succeeded, long failed) {
		return this.inspector.recordActivity(queue, succeeded, failed);
	}

	@Override
	public CompletableFuture<ActivityHistory> history(String queue) {
		return this.inspector.history(queue);
	}

}
