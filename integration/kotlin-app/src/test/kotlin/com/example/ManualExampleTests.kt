package com.example

import io.chicory.ChicoryTask
import io.chicory.TaskCall
import io.chicory.TaskClient
import io.chicory.TaskHandle
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.springframework.beans.factory.getBean
import org.springframework.stereotype.Service
import java.time.Duration

data class Parcel(val id: Long, val note: String = "no note")

@Service
class Parcels {

	@ChicoryTask(name = "parcels.label")
	fun label(parcel: Parcel): String = runBlocking { "Parcel ${parcel.id}, ${parcel.note}" }

}

/** Runs the Kotlin example that the manual quotes. */
class ManualExampleTests {

	@Test
	fun `a parcel is labelled`() {
		start(Parcels::class, "chicory.broker.type=memory").use { context ->
			val tasks = context.getBean<TaskClient>()
			val label: TaskHandle<String> = tasks.enqueue(TaskCall.of(Parcels::label, Parcel(42)))
			assertThat(label.get(Duration.ofSeconds(30))).isEqualTo("Parcel 42, no note")
		}
	}

}
