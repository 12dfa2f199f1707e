package com.example

import io.chicory.ChicoryTask
import io.chicory.TaskCall
import io.chicory.TaskClient
import io.chicory.TaskReference
import io.chicory.TaskValidationException
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.delay
import org.assertj.core.api.Assertions.assertThat
import org.assertj.core.api.Assertions.assertThatException
import org.assertj.core.api.Assertions.assertThatExceptionOfType
import org.assertj.core.api.Assertions.assertThatIllegalArgumentException
import org.junit.jupiter.api.AfterAll
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.TestInstance
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.ValueSource
import org.springframework.beans.factory.getBean
import org.springframework.util.ClassUtils
import redis.embedded.RedisServer
import java.net.InetAddress
import java.net.ServerSocket
import java.time.Duration

/**
 * Tests tasks that are written in Kotlin: data classes, function references, default
 * arguments and coroutines.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class KotlinTaskTests {

	private val port = ServerSocket(0, 1, InetAddress.getLoopbackAddress()).use { it.localPort }

	private val redis = RedisServer.newRedisServer().bind("127.0.0.1").port(port).setting("save \"\"").build()
		.apply { start() }

	private val context = start(Orders::class, "spring.data.redis.url=redis://127.0.0.1:$port", "chicory.retry.delay=10ms")

	@AfterAll
	fun stop() {
		context.close()
		redis.stop()
	}

	private fun <R> resultOf(call: TaskCall<R>): R =
		context.getBean<TaskClient>().enqueue(call).get(Duration.ofSeconds(30))

	@Test
	fun `a data class comes back as it went, without Actuator`() {
		assertThat(ClassUtils.isPresent("org.springframework.boot.actuate.endpoint.EndpointId", null)).isFalse()
		for (order in listOf(Order(), Order(Long.MAX_VALUE, listOf(Line("a"), Line("b", 0)), null))) {
			assertThat(resultOf(TaskCall.of(Orders::echo, order))).isEqualTo(order)
		}
	}

	@Test
	fun `properties that an older message lacks get their defaults`() {
		val call = TaskCall.named("Orders.echo", mapOf("lines" to listOf(mapOf("sku" to "a"))))
		assertThat(resultOf(call.returning(Order::class.java))).isEqualTo(Order(0, listOf(Line("a", 1)), "none"))
	}

	@Test
	fun `references work with primitives, a context and no result`() {
		assertThat(resultOf(TaskCall.of(Orders::total, 7L, 3))).isEqualTo(21)
		assertThat(resultOf(TaskCall.of(Orders::blocking))).isEqualTo(1)
		resultOf(TaskCall.of(Orders::note, "a"))
		resultOf(TaskCall.of(Orders::noteTwice, "b", 2))
		assertThat(context.getBean<Orders>().notes).containsExactly("a", "bb0")
	}

	@Test
	fun `references work when repeated, in a lambda, inherited and internal`() {
		assertThat(TaskCall.of(Orders::total, 1L, 2)).isEqualTo(TaskCall.of(Orders::total, 1L, 2))
		assertThat(lazy { resultOf(TaskCall.of(Orders::total, 2L, 2)) }.value).isEqualTo(4)
		assertThat(resultOf(TaskCall.of(Orders::first, listOf(), Line("z")))).isEqualTo(Line("z"))
		assertThat(resultOf(TaskCall.of(Orders::count, 5))).isEqualTo(5)
	}

	@Test
	fun `a lambda, a bound reference and an overload that is no task are refused`() {
		assertThatIllegalArgumentException().isThrownBy { TaskCall.of(Orders::echo, "text") }
			.withMessageContaining("Orders has no @ChicoryTask function 'echo'")
		assertThatIllegalArgumentException()
			.isThrownBy { TaskCall.of(TaskReference.Function0<Int, Int>(Orders()::count)) }
			.withMessageContaining("bound to an object")
		assertThatIllegalArgumentException()
			.isThrownBy { TaskCall.of(TaskReference.Function0 { orders: Orders -> orders.total(1, 2) + 1 }) }
			.withMessageContaining("lambda cannot be enqueued")
	}

	@Test
	fun `an argument with a default is never taken for zero`() {
		assertThatExceptionOfType(TaskValidationException::class.java)
			.isThrownBy { resultOf(TaskCall.named("Orders.total", 7)) }
			.withMessageContaining("argument 2 (count) is missing")
		assertThatIllegalArgumentException().isThrownBy { TaskCall.of(Orders::total, 7L) }
			.withMessageContaining("Pass those with defaults too")
		assertThat(resultOf(TaskCall.named("Orders.greet", "Ann"))).isEqualTo("Ann")
	}

	@ParameterizedTest
	@ValueSource(strings = ["blocking", "future", "async"])
	fun `a failure after a pause is retried`(task: String) {
		assertThat(resultOf(TaskCall.named("Orders.$task"))).isEqualTo(1)
	}

	@Test
	fun `a suspend function stops start-up`() {
		assertThatException().isThrownBy { start(Suspending::class, "chicory.broker.type=memory").close() }
			.withStackTraceContaining("Suspending.run is a suspend function")
	}

	@Test
	fun `a Deferred result stops start-up`() {
		assertThatException().isThrownBy { start(Deferring::class, "chicory.broker.type=memory").close() }
			.withStackTraceContaining("Deferring.run returns a Deferred")
	}

	class Suspending {

		@ChicoryTask
		suspend fun run() = delay(50)

	}

	class Deferring {

		@ChicoryTask(ignoreResult = true)
		fun run(): Deferred<String> = CompletableDeferred()

	}

}
