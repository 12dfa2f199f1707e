package com.example

import org.springframework.boot.autoconfigure.EnableAutoConfiguration
import org.springframework.boot.builder.SpringApplicationBuilder
import org.springframework.context.ConfigurableApplicationContext
import org.springframework.scheduling.annotation.EnableAsync
import kotlin.reflect.KClass

/** Configures the Spring Boot application that the Kotlin tests start. */
@EnableAutoConfiguration
@EnableAsync
class Application

fun start(bean: KClass<*>, vararg properties: String): ConfigurableApplicationContext =
	SpringApplicationBuilder(Application::class.java, bean.java).properties(*properties).run()
