package io.chicory.internal.worker;

/**
 * Shares free slots among the queues that have work. Each goes to the queue that has the
 * fewest, and among equals to the one whose turn was longest ago. So no queue starves,
 * and one with long tasks cannot creep into every slot.
 */
final class SlotAllocator {

	private SlotAllocator() {
	}

	/**
	 * Shares slots.
	 * @param loads how many each queue has now, in the order of their turns
	 * @return how many more each gets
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
