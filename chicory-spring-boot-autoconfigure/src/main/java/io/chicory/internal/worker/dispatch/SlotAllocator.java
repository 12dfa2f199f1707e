package io.chicory.internal.worker.dispatch;

/**
 * Divides a worker's free slots among the queues that have work. Each worker slot goes to
 * the queue with the fewest tasks, and among equals to the queue that fetched longest
 * ago. So no queue starves, and a queue of long tasks cannot gradually take every slot.
 */
final class SlotAllocator {

	private SlotAllocator() {
	}

	/**
	 * Divides the free worker slots.
	 * @param loads how many tasks each queue has, with the queue that fetched longest ago
	 * first
	 * @return how many more tasks each queue may fetch
	 */
	static int[] allocate(int free, int[] loads) {
		int[] shares = new int[loads.length];
		if (loads.length == 1) {
			shares[0] = Math.max(0, free);
			return shares;
		}
		for (int slot = 0; slot < free && loads.length > 0; slot++) {
			int least = 0;
			for (int i = 1; i < loads.length; i++) {
				if (loads[i] + shares[i] < loads[least] + shares[least]) {
					least = i;
				}
			}
			shares[least]++;
		}
		return shares;
	}

}
