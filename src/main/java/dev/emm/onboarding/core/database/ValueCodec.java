package dev.emm.onboarding.core.database;

import static io.r2dbc.postgresql.codec.PostgresqlObjectId.TEXT;
import static io.r2dbc.postgresql.codec.PostgresqlObjectId.TEXT_ARRAY;
import static io.r2dbc.postgresql.codec.PostgresqlObjectId.VARCHAR;
import static io.r2dbc.postgresql.codec.PostgresqlObjectId.VARCHAR_ARRAY;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.postgresql.client.EncodedParameter;
import io.r2dbc.postgresql.codec.Codec;
import io.r2dbc.postgresql.codec.CodecMetadata;
import io.r2dbc.postgresql.codec.CodecRegistry;
import io.r2dbc.postgresql.codec.Codecs;
import io.r2dbc.postgresql.codec.DefaultCodecs;
import io.r2dbc.postgresql.codec.Interval;
import io.r2dbc.postgresql.codec.PostgresqlObjectId;
import io.r2dbc.postgresql.message.Format;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Decorates the driver's codecs. It escapes and unescapes all text as {@link StoredText} describes, and binds an enum
 * constant as its name and a {@link Duration} as an {@code interval}.
 */
record ValueCodec(Class<?> type, List<PostgresqlObjectId> dataTypes, Codecs driver, StoredText text)
        implements Codec<Object>, CodecMetadata {

    static Mono<Void> register(PostgresqlConnection connection, ByteBufAllocator allocator, CodecRegistry registry) {
        return connection
                .createStatement("SHOW server_encoding")
                .execute()
                .concatMap(result -> result.map(row -> new StoredText(String.valueOf(row.get(0)))))
                .doOnNext(text -> {
                    var driver = new DefaultCodecs(allocator);
                    registry.addFirst(new ValueCodec(String.class, List.of(TEXT, VARCHAR), driver, text));
                    registry.addFirst(new ValueCodec(String[].class, List.of(TEXT_ARRAY, VARCHAR_ARRAY), driver, text));
                })
                .then();
    }

    @Override
    public List<PostgresqlObjectId> getDataTypes() {
        return dataTypes;
    }

    @Override
    public boolean canDecode(int dataType, Format format, Class<?> wanted) {
        return wanted.isAssignableFrom(type) && dataTypes.stream().anyMatch(it -> it.getObjectId() == dataType);
    }

    @Override
    public @Nullable Object decode(@Nullable ByteBuf buffer, int dataType, Format format, Class<?> wanted) {
        Object stored = driver.decode(buffer, dataType, format, type);
        return stored == null ? null : StoredText.decode(stored);
    }

    @Override
    public boolean canEncode(Object value) {
        return type.isInstance(value) || value instanceof Duration || value instanceof Enum;
    }

    @Override
    public EncodedParameter encode(Object value) {
        if (value instanceof Duration duration) {
            return driver.encode(Interval.of(duration));
        }
        return driver.encode(value instanceof Enum<?> constant ? constant.name() : text.encode(value));
    }

    @Override
    public EncodedParameter encode(Object value, int dataType) {
        return encode(value);
    }

    @Override
    public boolean canEncodeNull(Class<?> wanted) {
        return wanted == type;
    }

    @Override
    public EncodedParameter encodeNull() {
        return driver.encodeNull(type);
    }
}
