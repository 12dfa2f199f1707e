package io.chicory.internal.message;

import tools.jackson.databind.DatabindContext;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.jsontype.PolymorphicTypeValidator;

import org.springframework.util.ClassUtils;

/**
 * Where a type's JSON names a class, refuses one that is not a subtype before Jackson
 * initialises it. The application's own validator decides the rest.
 */
final class DeclaredSubtypeValidator extends PolymorphicTypeValidator.Base {

	private final PolymorphicTypeValidator delegate;

	DeclaredSubtypeValidator(PolymorphicTypeValidator delegate) {
		this.delegate = delegate;
	}

	@Override
	public Validity validateBaseType(DatabindContext context, JavaType baseType) {
		// ALLOWED would switch the checks below off.
		return (this.delegate.validateBaseType(context, baseType) == Validity.DENIED) ? Validity.DENIED
				: Validity.INDETERMINATE;
	}

	@Override
	public Validity validateSubClassName(DatabindContext context, JavaType baseType, String name) {
		try {
			if (!baseType.isTypeOrSuperTypeOf(ClassUtils.forName(name, ClassUtils.getDefaultClassLoader()))) {
				return Validity.DENIED;
			}
		}
		catch (ClassNotFoundException | LinkageError ex) {
			return Validity.DENIED;
		}
		return allowsAll(context, baseType) ? Validity.ALLOWED
				: this.delegate.validateSubClassName(context, baseType, name);
	}

	@Override
	public Validity validateSubType(DatabindContext context, JavaType baseType, JavaType subType) {
		return allowsAll(context, baseType) ? Validity.ALLOWED
				: this.delegate.validateSubType(context, baseType, subType);
	}

	private boolean allowsAll(DatabindContext context, JavaType baseType) {
		return this.delegate.validateBaseType(context, baseType) == Validity.ALLOWED;
	}

}
