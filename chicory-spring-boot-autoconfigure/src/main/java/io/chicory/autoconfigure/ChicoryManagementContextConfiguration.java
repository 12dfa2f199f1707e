package io.chicory.autoconfigure;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.web.WebEndpointProperties;
import org.springframework.boot.actuate.autoconfigure.web.ManagementContextConfiguration;
import org.springframework.boot.actuate.endpoint.web.PathMapper;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.server.WebFilter;
import org.springframework.web.servlet.handler.MappedInterceptor;

import io.chicory.internal.actuate.ChicoryEndpoint;
import io.chicory.internal.actuate.web.ChicoryWebExtension;
import io.chicory.internal.actuate.web.ResponseHeadersInterceptor;
import io.chicory.internal.actuate.web.ResponseHeadersWebFilter;

/**
 * Registers the interceptor or filter that adds security and CSRF headers to the {@code
 * chicory} endpoint's responses. As a management context configuration, it applies only
 * to the server that has Actuator's routes.
 */
@ManagementContextConfiguration(proxyBeanMethods = false)
@ConditionalOnClass(PathMapper.class)
class ChicoryManagementContextConfiguration {

	// The path is not taken from PathMappedEndpoints, because that bean would create
	// every endpoint too early.
	private static String paths(ListableBeanFactory beans) {
		return beans.getBean(WebEndpointProperties.class).getBasePath() + "/" + PathMapper
			.getRootPath(beans.getBeanProvider(PathMapper.class).orderedStream().toList(), ChicoryEndpoint.ID) + "/**";
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass({ PathMapper.class, MappedInterceptor.class })
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	@ConditionalOnBean(ChicoryWebExtension.class)
	static class ServletConfiguration {

		@Bean
		MappedInterceptor chicoryServletHeaders(ListableBeanFactory beans) {
			return new MappedInterceptor(new String[] { paths(beans) }, new ResponseHeadersInterceptor());
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass({ PathMapper.class, WebFilter.class })
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	@ConditionalOnBean(ChicoryWebExtension.class)
	static class ReactiveConfiguration {

		@Bean
		WebFilter chicoryReactiveHeaders(ListableBeanFactory beans) {
			return new ResponseHeadersWebFilter(paths(beans));
		}

	}

}
