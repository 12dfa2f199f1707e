package io.chicory.internal.worker.dispatch;

/**
 * Divides a worker's free slots among the queues that have work. Each worker slot goes to
 * the queue with the fewest tasks, and among equals to the queue that fetched longest
 * ago. So no queue starves, and a queue of long tasks cannot gradually take every slot. A
 * queue that has reached its cap gets no more, and its share goes to the other queues.
 */
final class SlotAllocator {

	private SlotAllocator() {
	}

	/**
	 * Divides the free worker slots.
	 * @param loads how many tasks each queue has, with the queue that fetched longest ago
	 * first
	 * @param caps the most tasks that each queue may have, in the same order
	 * @return how many more tasks each queue may fetch
	 */
	static int[] allocate(int free, int[] loads, int[] caps) {
		int[] shares = new int[loads.length];
		if (loads.length == 1) {
			shares[0] = Math.max(0, Math.min(free, caps[0] - loads[0]));
			return shares;
		}
		for (int slot = 0; slot < free; slot++) {
			int least = -1;
			for (int i = 0; i < loads.length; i++) {
				int load = loads[i] + shares[i];
				if (load < caps[i] && (least < 0 || load < loads[least] + shares[least])) {
					least = i;
				}
			}
			if (least < 0) {
				break;
			}
			shares[least]++;
		}
		return shares;
	}

}
