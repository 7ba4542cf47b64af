package dev.emm.onboarding.core.google.keyfile;

import static java.math.BigInteger.ONE;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Pattern;

/** Bare RSA keys, in PKCS#8 or PKCS#1. */
final class RsaKeys {

    // IAM has made keys this small, and they still work.
    static final int MIN_BITS = 1024;

    // A SEQUENCE with version 0, and then an algorithm (PKCS#8) or the modulus (PKCS#1).
    private static final Pattern PKCS8 = Pattern.compile("(?s)0\\x82..\\x02\\x01\\x000");
    private static final Pattern PKCS1 = Pattern.compile("(?s)0\\x82..\\x02\\x01\\x00\\x02");
    private static final byte[] VERSION_AND_RSA = HexFormat.of().parseHex("020100300d06092a864886f70d0101010500");

    private RsaKeys() {}

    static Optional<FoundKey> read(Layer layer) {
        return Der.find(PKCS8, layer)
                .map(Layer::bytes)
                .or(() -> Der.find(PKCS1, layer)
                        .map(key -> Der.value(Der.SEQUENCE, VERSION_AND_RSA, Der.value(Der.OCTET_STRING, key.bytes()))))
                .map(pkcs8 -> new FoundKey(checked(decode(pkcs8)), layer.details(), null));
    }

    static RSAPrivateKey checked(Key key) {
        if (!(key instanceof RSAPrivateKey rsa)) {
            throw Flaw.NOT_RSA.toException();
        }
        if (rsa instanceof RSAPrivateCrtKey factored && !addsUp(factored)) {
            throw Flaw.DAMAGED.toException();
        }
        if (rsa.getModulus().bitLength() < MIN_BITS) {
            throw Flaw.TOO_SMALL.toException();
        }
        return rsa;
    }

    private static Key decode(byte[] pkcs8) {
        try {
            return KeyFactory.getInstance("RSA").generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
        } catch (GeneralSecurityException | RuntimeException e) {
            throw Flaw.DAMAGED.toException();
        }
    }

    /** A key with one wrong character still parses, but its numbers no longer fit together. */
    private static boolean addsUp(RSAPrivateCrtKey key) {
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
