package dev.emm.onboarding.core.google.keyfile;

import static java.math.BigInteger.ONE;
import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.security.Key;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPrivateKey;
import java.util.Optional;
import java.util.regex.Pattern;
import org.springframework.boot.ssl.pem.PemContent;

/** Bare RSA keys, in PKCS#8 or PKCS#1. */
final class RsaKeys {

    // IAM has made keys this small, and they still work.
    static final int MIN_BITS = 1024;

    // A SEQUENCE with version 0, and then an algorithm (PKCS#8) or the modulus (PKCS#1).
    private static final Pattern PKCS8 = Pattern.compile("(?s)0\\x82..\\x02\\x01\\x000");
    private static final Pattern PKCS1 = Pattern.compile("(?s)0\\x82..\\x02\\x01\\x00\\x02");

    private RsaKeys() {}

    static Optional<FoundKey> read(Layer layer) {
        return layer.findDer(PKCS8)
                .map(key -> Pem.write(Pem.PKCS8, key.bytes()))
                .or(() -> layer.findDer(PKCS1).map(key -> Pem.write(Pem.PKCS1, key.bytes())))
                .map(pem -> new FoundKey(checked(decode(pem)), layer.details(), null));
    }

    static RSAPrivateKey checked(Key key) {
        if (!(key instanceof RSAPrivateKey rsa)) {
            throw Flaw.NOT_RSA.toException();
        }
        if (rsa instanceof RSAPrivateCrtKey factored && !isConsistent(factored)) {
            throw Flaw.DAMAGED.toException();
        }
        if (rsa.getModulus().bitLength() < MIN_BITS) {
            throw Flaw.TOO_SMALL.toException();
        }
        return rsa;
    }

    private static Key decode(String pem) {
        try {
            return requireNonNull(PemContent.of(pem).getPrivateKey());
        } catch (RuntimeException e) {
            throw Flaw.DAMAGED.toException();
        }
    }

    /** A key with one wrong character still parses, but its numbers no longer fit together. */
    private static boolean isConsistent(RSAPrivateCrtKey key) {
        BigInteger p = key.getPrimeP();
        BigInteger q = key.getPrimeQ();
        return p.multiply(q).equals(key.getModulus())
                && areInverse(key.getPublicExponent(), key.getPrimeExponentP(), p.subtract(ONE))
                && areInverse(key.getPublicExponent(), key.getPrimeExponentQ(), q.subtract(ONE))
                && areInverse(q, key.getCrtCoefficient(), p);
    }

    private static boolean areInverse(BigInteger a, BigInteger b, BigInteger modulus) {
        return modulus.signum() > 0 && a.multiply(b).mod(modulus).equals(ONE);
    }
}
