package com.example.manual;

import org.springframework.boot.SpringBootConfiguration;
import org.springframework.context.annotation.Import;

/** The beans that several pages share. Each page's tests import the rest. */
@SpringBootConfiguration
@Import({ Invoices.class, Mailer.class, Orders.class })
class ExampleApplication {

}
