package io.chicory.listing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Compares one listing file under {@code api} with the entries that the code actually
 * has, and adds new entries on request. The file is sorted and each line stands alone, so
 * adding an entry changes no other line.
 *
 * @param file the path of the listing
 */
record ApiListingFile(Path file) {

	static final String ADD = "api.add";

	/**
	 * Fails unless the file has exactly these entries.
	 * @param add whether to add the unlisted entries to the file first
	 */
	void check(Collection<String> actual, boolean add) throws IOException {
		Set<String> listed = new TreeSet<>(Files.readAllLines(this.file));
		if (add && listed.addAll(actual)) {
			Files.writeString(this.file, String.join("\n", listed) + "\n");
		}
		String gone = lines("- ", listed, actual);
		String unlisted = lines("+ ", actual, listed);
		if (!gone.isEmpty()) {
			throw new AssertionError("These entries of " + this.file.getFileName()
					+ " have gone or changed, which breaks applications. Put them back.\n" + gone + unlisted);
		}
		if (!unlisted.isEmpty()) {
			throw new AssertionError("These entries are not in " + this.file.getFileName()
					+ ". To promise them for good, run: mvn test -pl chicory-spring-boot-autoconfigure -Dtest=ApiListingTests -D"
					+ ADD + "\n" + unlisted);
		}
	}

	private static String lines(String mark, Collection<String> entries, Collection<String> except) {
		Set<String> rest = new TreeSet<>(entries);
		except.forEach(rest::remove);
		return rest.stream().map((entry) -> mark + entry + "\n").collect(Collectors.joining());
	}

}
