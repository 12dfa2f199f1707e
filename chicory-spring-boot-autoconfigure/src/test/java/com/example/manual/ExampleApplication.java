package com.example.manual;

import org.springframework.boot.SpringBootConfiguration;
import org.springframework.context.annotation.Import;

/**
 * Configures the beans that the examples of several pages share. The tests of each page
 * import their other beans.
 */
@SpringBootConfiguration
@Import({ Invoices.class, Mailer.class, Orders.class })
class ExampleApplication {

}
