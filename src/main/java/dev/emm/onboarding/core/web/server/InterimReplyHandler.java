package dev.emm.onboarding.core.web.server;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;

/**
 * Takes {@code Connection: close} off a {@code 100 Continue}. Reactor Netty puts it there if the request has it, and a
 * client such as Node's then waits for no final reply.
 */
@ChannelHandler.Sharable
final class InterimReplyHandler extends ChannelOutboundHandlerAdapter {

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) throws Exception {
        if (message instanceof HttpResponse reply && reply.status().equals(HttpResponseStatus.CONTINUE)) {
            reply.headers().remove(HttpHeaderNames.CONNECTION);
        }
        super.write(context, message, promise);
    }
}
