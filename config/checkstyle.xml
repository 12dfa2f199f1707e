<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN"
		"https://checkstyle.org/dtds/configuration_1_3.dtd">
<!-- Layout is the formatter's job. These are the rules that it cannot see. -->
<module name="Checker">
	<module name="NewlineAtEndOfFile"/>
	<module name="FileLength">
		<property name="max" value="600"/>
	</module>
	<module name="TreeWalker">
		<module name="AvoidStarImport"/>
		<module name="RedundantImport"/>
		<module name="UnusedImports"/>
		<module name="ImportOrder">
			<property name="groups" value="java,javax,*,org.springframework,io.chicory"/>
			<property name="separated" value="true"/>
			<property name="option" value="bottom"/>
			<property name="sortStaticImportsAlphabetically" value="true"/>
		</module>
		<module name="IllegalImport">
			<property name="illegalPkgs" value="sun,lombok,org.jetbrains.annotations,org.testcontainers.shaded"/>
		</module>

		<module name="TypeName">
			<property name="format" value="^(?!.*(Impl|Manager|Helper|Utils?)$)[A-Z][A-Za-z0-9]*$"/>
		</module>
		<module name="MissingJavadocType"/>
		<module name="OneTopLevelClass"/>
		<module name="ModifierOrder"/>
		<module name="RequireThis">
			<property name="checkMethods" value="false"/>
			<property name="validateOnlyOverlapping" value="false"/>
		</module>

		<module name="NeedBraces"/>
		<module name="EmptyCatchBlock"/>
		<module name="EqualsHashCode"/>
		<module name="FallThrough"/>
		<module name="StringLiteralEquality"/>
		<module name="SimplifyBooleanExpression"/>
		<module name="UnusedLocalVariable"/>
		<module name="NestedIfDepth">
			<property name="max" value="2"/>
		</module>
		<module name="MethodLength">
			<property name="max" value="70"/>
		</module>
		<module name="TodoComment">
			<property name="format" value="TO[D]O|FIX[M]E"/>
		</module>
	</module>
</module>
