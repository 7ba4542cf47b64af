# Needs Maven and a JDK, 17 or later.
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-25
# Needs a Java 25 runtime, and a shell and openssl for the training run.
ARG RUNTIME_IMAGE=eclipse-temurin:25-jre

FROM ${BUILD_IMAGE} AS build
WORKDIR /build
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn --batch-mode --quiet -Dmaven.test.skip -P-lint package \
 && java -Djarmode=tools -jar target/emm-onboarding.jar extract --layers --destination layers

FROM ${RUNTIME_IMAGE}
WORKDIR /app
COPY --from=build /build/layers/dependencies/ ./
COPY --from=build /build/layers/application/ ./

# The JVM ignores a cache that was made under other options, so training and the entry point read the same file.
# - G1 keeps the heap near what is live. The serial and parallel collectors are faster, but let garbage fill it.
# - Memory that the compiler has freed goes back to the system.
# - Compressed pointers are named so that a large machine cannot turn them off by way of the heap's size.
# - Cached adapters are machine code for the building CPU, and crash on one with fewer instructions.
# - Netty and gRPC use native code and Unsafe. Without leave, the JVM's warnings would break into the JSON log.
RUN printf '%s\n' \
      -XX:+UseG1GC -XX:ParallelGCThreads=2 -XX:GCTimeRatio=6 -XX:+ExitOnOutOfMemoryError \
      -Xms32m -XX:MaxRAMPercentage=50 -XX:MinHeapFreeRatio=20 -XX:MaxHeapFreeRatio=40 \
      -XX:TrimNativeHeapInterval=5000 \
      -XX:+UseCompressedOops -XX:+UseCompactObjectHeaders \
      -XX:+UnlockDiagnosticVMOptions -XX:-AOTAdapterCaching \
      --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow \
      > jvm.options

# The training run builds the whole application and exits before it connects to anything. Its key belongs to no
# account and is gone before the layer is written.
RUN printf '{"type": "service_account", "client_id": "0", "client_email": "training@example.invalid", \
             "private_key_id": "0", "private_key": "%s"}' \
      "$(openssl genrsa 2048 | while read -r line; do printf '%s\\n' "$line"; done)" > /tmp/key.json \
 && java @jvm.options -XX:AOTCacheOutput=app.aot -Dspring.context.exit=onRefresh -jar emm-onboarding.jar \
      --emm.google.credentials=/tmp/key.json --emm.secrets.project=training --emm.secrets.emulator-host=127.0.0.1:1 \
      --spring.r2dbc.url=r2dbc:postgresql://127.0.0.1:1/training --spring.r2dbc.username=training \
      --spring.flyway.enabled=false \
      --spring.security.oauth2.resourceserver.jwt.issuer-uri=http://127.0.0.1:1 \
      --spring.security.oauth2.resourceserver.jwt.audiences=training \
 && rm -r /tmp/*

USER 65532:65532
EXPOSE 8080 8081
ENTRYPOINT ["java", "@/app/jvm.options", "-XX:AOTCache=/app/app.aot", "-jar", "/app/emm-onboarding.jar"]
