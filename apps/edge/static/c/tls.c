// A TLS 1.2 client on BearSSL, as a machine that the script feeds and drains. It touches no socket.
#include <time.h>
#include "bearssl.h"
#include "host.h"

/** Forward secrecy and authenticated encryption only. ChaCha20 leads: camera processors have no AES unit. */
static const uint16_t suites[] = {
    BR_TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256, BR_TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256,
    BR_TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256,       BR_TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
    BR_TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,       BR_TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
};

typedef struct {
  /** First, so that BearSSL's pointer to the validator is one to the session too. */
  br_x509_minimal_context validator;
  br_x509_class validator_class;
  br_ssl_client_context client;
  br_x509_trust_anchor *anchors;
  size_t anchor_count;
  /** The server's own certificate. BearSSL cannot match an IP address in it, so the script does. */
  uint8_t leaf[16 * 1024];
  size_t leaf_length;
  uint8_t records[BR_SSL_BUFSIZE_BIDI];
} Session;

static JSClassID session_class;

static void free_session(JSRuntime *runtime, JSValue value) {
  Session *session = JS_GetOpaque(value, session_class);
  if (!session) return;
  for (size_t index = 0; index < session->anchor_count; index++) free(session->anchors[index].dn.data);
  free(session->anchors);
  free(session);
}

static void append_name(void *context, const void *bytes, size_t length) {
  br_x500_name *name = context;
  memcpy(name->data + name->len, bytes, length);
  name->len += length;
}

static uint8_t *keep(uint8_t **next, const uint8_t *bytes, size_t length) {
  uint8_t *copy = memcpy(*next, bytes, length);
  *next += length;
  return copy;
}

/** The name and the key are parts of the certificate, so one block of its size holds both. */
static int read_anchor(br_x509_trust_anchor *anchor, const uint8_t *certificate, size_t length) {
  br_x509_decoder_context decoder;
  anchor->dn = (br_x500_name){malloc(length), 0};
  if (!anchor->dn.data) return 0;
  br_x509_decoder_init(&decoder, append_name, &anchor->dn);
  br_x509_decoder_push(&decoder, certificate, length);
  const br_x509_pkey *key = br_x509_decoder_get_pkey(&decoder);
  if (!key) {
    free(anchor->dn.data);
    return 0;
  }
  uint8_t *next = anchor->dn.data + anchor->dn.len;
  anchor->flags = br_x509_decoder_isCA(&decoder) ? BR_X509_TA_CA : 0;
  anchor->pkey = *key;
  if (key->key_type == BR_KEYTYPE_RSA) {
    anchor->pkey.key.rsa.n = keep(&next, key->key.rsa.n, key->key.rsa.nlen);
    anchor->pkey.key.rsa.e = keep(&next, key->key.rsa.e, key->key.rsa.elen);
  } else {
    anchor->pkey.key.ec.q = keep(&next, key->key.ec.q, key->key.ec.qlen);
  }
  return 1;
}

static void append_certificate(const br_x509_class **validator, const unsigned char *bytes, size_t length) {
  Session *session = (Session *)validator;
  if (session->validator.num_certs == 0) {
    size_t room = sizeof session->leaf - session->leaf_length, kept = length < room ? length : room;
    memcpy(session->leaf + session->leaf_length, bytes, kept);
    session->leaf_length += kept;
  }
  br_x509_minimal_vtable.append(validator, bytes, length);
}

static void start_chain(const br_x509_class **validator, const char *name) {
  ((Session *)validator)->leaf_length = 0;
  br_x509_minimal_vtable.start_chain(validator, name);
}

static void configure(Session *session) {
  static const br_hash_class *const hashes[] = {&br_sha256_vtable, &br_sha384_vtable, &br_sha512_vtable};
  br_ssl_engine_context *engine = &session->client.eng;
  br_x509_minimal_context *validator = &session->validator;
  br_ssl_client_zero(&session->client);
  br_x509_minimal_init(validator, &br_sha256_vtable, session->anchors, session->anchor_count);
  br_x509_minimal_set_rsa(validator, br_rsa_i31_pkcs1_vrfy);
  br_x509_minimal_set_ecdsa(validator, &br_ec_all_m31, br_ecdsa_i31_vrfy_asn1);
  br_x509_minimal_set_minrsa(validator, 256);
  // Debian's 32-bit BearSSL would read the clock with a call that ends in 2038. Its days count from year 0.
  time_t now = time(NULL);
  br_x509_minimal_set_time(validator, now / 86400 + 719528, now % 86400);
  for (size_t index = 0; index < COUNT(hashes); index++) {
    int id = (hashes[index]->desc >> BR_HASHDESC_ID_OFF) & BR_HASHDESC_ID_MASK;
    br_ssl_engine_set_hash(engine, id, hashes[index]);
    br_x509_minimal_set_hash(validator, id, hashes[index]);
  }
  session->validator_class = br_x509_minimal_vtable;
  session->validator_class.start_chain = start_chain;
  session->validator_class.append = append_certificate;
  validator->vtable = &session->validator_class;

  br_ssl_engine_set_x509(engine, &validator->vtable);
  br_ssl_engine_set_versions(engine, BR_TLS12, BR_TLS12);
  br_ssl_engine_add_flags(engine, BR_OPT_NO_RENEGOTIATION);
  br_ssl_engine_set_suites(engine, suites, COUNT(suites));
  br_ssl_engine_set_ec(engine, &br_ec_all_m31);
  br_ssl_engine_set_rsavrfy(engine, br_rsa_i31_pkcs1_vrfy);
  br_ssl_engine_set_ecdsa(engine, br_ecdsa_i31_vrfy_asn1);
  br_ssl_engine_set_prf_sha256(engine, br_tls12_sha256_prf);
  br_ssl_engine_set_prf_sha384(engine, br_tls12_sha384_prf);
  br_ssl_engine_set_gcm(engine, &br_sslrec_in_gcm_vtable, &br_sslrec_out_gcm_vtable);
  br_ssl_engine_set_aes_ctr(engine, &br_aes_ct_ctr_vtable);
  br_ssl_engine_set_ghash(engine, br_ghash_ctmul);
  br_ssl_engine_set_chapol(engine, &br_sslrec_in_chapol_vtable, &br_sslrec_out_chapol_vtable);
  br_ssl_engine_set_chacha20(engine, br_chacha20_ct_run);
  br_ssl_engine_set_poly1305(engine, br_poly1305_ctmul_run);
  br_ssl_engine_set_buffer(engine, session->records, sizeof session->records, 1);
}

NATIVE(tls_open) {
  char name[256];
  if (!copy_text(ctx, argv[0], name, sizeof name)) return throw_errno(ctx);
  if (!session_class) {
    JS_NewClassID(&session_class);
    JS_NewClass(JS_GetRuntime(ctx), session_class, &(JSClassDef){"TlsSession", .finalizer = free_session});
  }
  int count = length_of(ctx, argv[1]);
  Session *session = calloc(1, sizeof *session);
  if (!session || !(session->anchors = calloc(count + 1, sizeof *session->anchors))) {
    free(session);
    return JS_ThrowOutOfMemory(ctx);
  }
  for (int index = 0; index < count; index++) {
    size_t length;
    JSValue item = JS_GetPropertyUint32(ctx, argv[1], index);
    uint8_t *certificate = bytes_of(ctx, item, &length);
    if (certificate) session->anchor_count += read_anchor(&session->anchors[session->anchor_count], certificate, length);
    JS_FreeValue(ctx, item);
  }
  configure(session);
  // BearSSL seeds itself from /dev/urandom, and ends the session with an error if it cannot.
  br_ssl_client_reset(&session->client, name[0] ? name : NULL, 0);
  JSValue result = JS_NewObjectClass(ctx, session_class);
  JS_SetOpaque(result, session);
  return result;
}

#define SESSION_ARGUMENT                                           \
  Session *session = JS_GetOpaque2(ctx, argv[0], session_class); \
  if (!session) return JS_EXCEPTION;                               \
  br_ssl_engine_context *engine = &session->client.eng

NATIVE(tls_give) {
  SESSION_ARGUMENT;
  int plain = JS_ToBool(ctx, argv[1]);
  size_t length, room;
  uint8_t *bytes = bytes_of(ctx, argv[2], &length);
  if (!bytes) return JS_EXCEPTION;
  uint8_t *space = (plain ? br_ssl_engine_sendapp_buf : br_ssl_engine_recvrec_buf)(engine, &room);
  if (!space || length == 0) return JS_NewInt32(ctx, 0);
  if (length > room) length = room;
  memcpy(space, bytes, length);
  (plain ? br_ssl_engine_sendapp_ack : br_ssl_engine_recvrec_ack)(engine, length);
  if (plain) br_ssl_engine_flush(engine, 0);
  return JS_NewInt32(ctx, length);
}

NATIVE(tls_take) {
  SESSION_ARGUMENT;
  int plain = JS_ToBool(ctx, argv[1]);
  size_t length;
  uint8_t *bytes = (plain ? br_ssl_engine_recvapp_buf : br_ssl_engine_sendrec_buf)(engine, &length);
  if (!bytes) return JS_NULL;
  JSValue result = JS_NewArrayBufferCopy(ctx, bytes, length);
  (plain ? br_ssl_engine_recvapp_ack : br_ssl_engine_sendrec_ack)(engine, length);
  return result;
}

NATIVE(tls_state) {
  SESSION_ARGUMENT;
  unsigned state = br_ssl_engine_current_state(engine);
  if (state & BR_SSL_CLOSED) return JS_NewInt32(ctx, br_ssl_engine_last_error(engine));
  return JS_NewString(ctx, state & (BR_SSL_SENDAPP | BR_SSL_RECVAPP) ? "open" : "busy");
}

NATIVE(tls_leaf) {
  Session *session = JS_GetOpaque2(ctx, argv[0], session_class);
  return session ? JS_NewArrayBufferCopy(ctx, session->leaf, session->leaf_length) : JS_EXCEPTION;
}

const Native tls_natives[] = {
    {"tlsOpen", 2, tls_open},   {"tlsGive", 3, tls_give}, {"tlsTake", 2, tls_take},
    {"tlsState", 1, tls_state}, {"tlsLeaf", 1, tls_leaf}, {0},
};
