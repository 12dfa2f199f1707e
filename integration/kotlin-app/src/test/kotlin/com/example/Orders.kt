package com.example

import io.chicory.ChicoryTask
import io.chicory.TaskContext
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.delay
import kotlinx.coroutines.future.future
import kotlinx.coroutines.runBlocking
import org.springframework.scheduling.annotation.Async
import org.springframework.stereotype.Service
import java.io.IOException
import java.util.concurrent.CompletableFuture
import java.util.concurrent.CopyOnWriteArrayList

data class Line(val sku: String, val count: Int = 1)

data class Order(val id: Long = 0, val lines: List<Line> = listOf(Line("gift")), val note: String? = "none")

abstract class Shelf<T> {

	@ChicoryTask
	open fun first(items: List<T>, fallback: T): T = items.firstOrNull() ?: fallback

}

/** Declares a task for each kind of Kotlin function that the tests enqueue. */
@Service
class Orders : Shelf<Line>() {

	private val scope = CoroutineScope(SupervisorJob())

	val notes = CopyOnWriteArrayList<String>()

	@ChicoryTask
	fun echo(order: Order): Order = order

	@ChicoryTask(name = "orders.count")
	internal fun count(count: Int): Int = count

	fun echo(text: String): String = text

	@ChicoryTask
	fun note(text: String) {
		notes += text
	}

	@ChicoryTask
	fun noteTwice(context: TaskContext, text: String, times: Int) {
		notes += text.repeat(times) + context.retries()
	}

	@ChicoryTask
	fun total(price: Long, count: Int = 2): Long = price * count

	@ChicoryTask
	fun greet(name: String, title: String? = null): String = listOfNotNull(title, name).joinToString(" ")

	@ChicoryTask
	fun blocking(context: TaskContext): Int = runBlocking { failOnce(context) }

	@ChicoryTask
	fun future(context: TaskContext): CompletableFuture<Int> = scope.future { failOnce(context) }

	@ChicoryTask
	@Async
	fun async(context: TaskContext): CompletableFuture<Int> =
		CompletableFuture.completedFuture(runBlocking { failOnce(context) })

	private suspend fun failOnce(context: TaskContext): Int {
		delay(50)
		if (context.retries() == 0) {
			throw IOException("not yet")
		}
		return context.retries()
	}

}
