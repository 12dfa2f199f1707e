# Build the jar first: mvn package -DskipTests
FROM eclipse-temurin:17-jre
# A new volume takes its owner from this directory.
RUN useradd --system sample && install -d -o sample /images
USER sample
WORKDIR /app
COPY target/chicory-sample-app.jar app.jar
ENV SAMPLE_IMAGE_DIRECTORY=/images
ENTRYPOINT ["java", "-jar", "app.jar"]
