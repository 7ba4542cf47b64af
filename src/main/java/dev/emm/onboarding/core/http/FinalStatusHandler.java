package dev.emm.onboarding.core.http;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.ReferenceCountUtil;

/**
 * Drops interim replies, and keeps the status of a garbled one. Reactor Netty takes any interim reply but 100 for the
 * final one, and loses the status of a reply whose headers are garbled or too long.
 */
final class FinalStatusHandler extends ChannelInboundHandlerAdapter {

    private boolean interim;

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        Object passed = message;
        if (message instanceof HttpResponse reply) {
            HttpStatusClass kind = reply.status().codeClass();
            boolean garbled = reply.decoderResult().isFailure();
            interim = kind == HttpStatusClass.INFORMATIONAL && !garbled;
            // Without a status line, Netty makes up a status of no known class.
            if (garbled && kind != HttpStatusClass.UNKNOWN) {
                passed = headOf(reply);
                ReferenceCountUtil.release(reply);
            }
        }
        if (interim) {
            ReferenceCountUtil.release(message);
            context.read();
        } else {
            context.fireChannelRead(passed);
        }
    }

    /** The status and the headers that were read. Nothing more can be read from this connection. */
    private static HttpResponse headOf(HttpResponse garbled) {
        var head = new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, garbled.status());
        head.headers().set(garbled.headers());
        HttpUtil.setKeepAlive(head, false);
        return head;
    }
}
