package io.chicory.internal.message;

import tools.jackson.databind.DatabindContext;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.jsontype.PolymorphicTypeValidator;

import org.springframework.util.ClassUtils;

/**
 * Guards polymorphic deserialization: when stored JSON names a class, rejects the class
 * before Jackson initialises it, unless it is a subtype of the declared type. The
 * application's own validator decides about the classes that pass.
 */
final class DeclaredSubtypeValidator extends PolymorphicTypeValidator.Base {

	private final PolymorphicTypeValidator delegate;

	DeclaredSubtypeValidator(PolymorphicTypeValidator delegate) {
		this.delegate = delegate;
	}

	@Override
	public Validity validateBaseType(DatabindContext context, JavaType baseType) {
		// After ALLOWED, Jackson would skip the subtype checks below.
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
