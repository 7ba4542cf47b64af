package dev.emm.onboarding.sandbox.google.accounts;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers.pbeWithSHAAnd3_KeyTripleDES_CBC;
import static org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers.pkcs_9_at_friendlyName;
import static org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers.pkcs_9_at_localKeyId;

import dev.emm.onboarding.sandbox.google.transport.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.interfaces.RSAKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.Optional;
import org.bouncycastle.asn1.DERBMPString;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509v1CertificateBuilder;
import org.bouncycastle.crypto.engines.DESedeEngine;
import org.bouncycastle.crypto.modes.CBCBlockCipher;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.pkcs.PKCS12PfxPduBuilder;
import org.bouncycastle.pkcs.PKCS12SafeBag;
import org.bouncycastle.pkcs.PKCS12SafeBagBuilder;
import org.bouncycastle.pkcs.PKCSException;
import org.bouncycastle.pkcs.bc.BcPKCS12MacCalculatorBuilder;
import org.bouncycastle.pkcs.bc.BcPKCS12PBEOutputEncryptorBuilder;
import org.bouncycastle.pkcs.jcajce.JcaPKCS12SafeBagBuilder;
import tools.jackson.core.JacksonException;

/** Writes and reads key files in Google's two formats. */
final class KeyFormats {

    private static final String ALIAS = "privatekey";
    private static final String PASSWORD = "notasecret";

    // The password is public and nobody checks the certificate's signature, so both are made as cheap as can be.
    private static final int ITERATIONS = 1;
    private static final PrivateKey CERTIFICATE_SIGNER = smallKey();

    private KeyFormats() {}

    static IssuedKey write(String email, String keyId, IssuedKey.Type type, KeyPair pair) {
        try {
            X509CertificateHolder certificate = certify(keyId, pair);
            String data = switch (type) {
                case GOOGLE_CREDENTIALS -> json(email, keyId, pair.getPrivate());
                case PKCS12 -> Base64.getEncoder().encodeToString(pkcs12(pair.getPrivate(), certificate));
            };
            return new IssuedKey(email, keyId, type, data, pem("CERTIFICATE", certificate.getEncoded()));
        } catch (IOException | OperatorCreationException | PKCSException e) {
            throw new IllegalStateException("Could not write a key file", e);
        }
    }

    /** The modulus of the private key in a file of either format; empty for anything else. */
    static Optional<BigInteger> modulusIn(byte[] file) {
        try {
            boolean isDer = file.length > 0 && file[0] == 0x30;
            Key key = isDer ? keyInPkcs12(file) : keyInJson(file);
            return key instanceof RSAKey rsa ? Optional.of(rsa.getModulus()) : Optional.empty();
        } catch (IOException | GeneralSecurityException | JacksonException | IllegalArgumentException notAKeyFile) {
            return Optional.empty();
        }
    }

    /** A line of the key's PEM that lies within its private numbers, and that no escaping of line ends hides. */
    static String secretLineOf(PrivateKey key) {
        return pem("PRIVATE KEY", key.getEncoded()).lines().toList().get(9);
    }

    private static String json(String email, String keyId, PrivateKey key) {
        return Json.object()
                        .put("type", "service_account")
                        .put("project_id", SimulatedAccounts.PROJECT)
                        .put("private_key_id", keyId)
                        .put("private_key", pem("PRIVATE KEY", key.getEncoded()))
                        .put("client_email", email)
                        .put("client_id", Integer.toUnsignedString(email.hashCode()))
                        .put("token_uri", SimulatedAccounts.TOKEN_URI)
                        .put("universe_domain", "googleapis.com")
                        .toPrettyString()
                + "\n";
    }

    private static byte[] pkcs12(PrivateKey key, X509CertificateHolder certificate) throws IOException, PKCSException {
        var encryptor = new BcPKCS12PBEOutputEncryptorBuilder(
                        pbeWithSHAAnd3_KeyTripleDES_CBC, CBCBlockCipher.newInstance(new DESedeEngine()))
                .setIterationCount(ITERATIONS)
                .build(PASSWORD.toCharArray());
        return new PKCS12PfxPduBuilder()
                .addData(named(new JcaPKCS12SafeBagBuilder(key, encryptor)))
                .addData(named(new PKCS12SafeBagBuilder(certificate)))
                .build(new BcPKCS12MacCalculatorBuilder().setIterationCount(ITERATIONS), PASSWORD.toCharArray())
                .getEncoded("DER");
    }

    private static PKCS12SafeBag named(PKCS12SafeBagBuilder bag) {
        return bag.addBagAttribute(pkcs_9_at_friendlyName, new DERBMPString(ALIAS))
                .addBagAttribute(pkcs_9_at_localKeyId, new DEROctetString(ALIAS.getBytes(US_ASCII)))
                .build();
    }

    private static X509CertificateHolder certify(String keyId, KeyPair pair) throws OperatorCreationException {
        Instant now = Instant.now();
        return new JcaX509v1CertificateBuilder(
                        new X500Name("CN=Simulated Google"),
                        new BigInteger(keyId.substring(0, 16), 16),
                        Date.from(now),
                        Date.from(now.plus(Duration.ofDays(3650))),
                        new X500Name("CN=" + keyId),
                        pair.getPublic())
                .build(new JcaContentSignerBuilder("SHA256withRSA").build(CERTIFICATE_SIGNER));
    }

    private static Key keyInPkcs12(byte[] file) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(new ByteArrayInputStream(file), PASSWORD.toCharArray());
        return store.getKey(ALIAS, PASSWORD.toCharArray());
    }

    private static Key keyInJson(byte[] file) throws GeneralSecurityException {
        String pem = Json.MAPPER.readTree(file).path("private_key").asString("");
        byte[] der = Base64.getMimeDecoder().decode(pem.replaceAll("-----[A-Z ]+-----", ""));
        return KeyFactory.getInstance("RSA").generatePrivate(new PKCS8EncodedKeySpec(der));
    }

    private static String pem(String label, byte[] der) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }

    private static PrivateKey smallKey() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
            generator.initialize(1024);
            return generator.generateKeyPair().getPrivate();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JDK cannot make RSA keys", e);
        }
    }
}
