/* Why no connection comes about, in terms of the settings that would mend it. */
#pragma once

#include "kafka/handle.h"

/* What the client's last error says of TLS or the login, or NULL where it says nothing. */
const char *es_diagnose(const es_client *client);
