#pragma once

#include "http/service_status.h"

/* Keeps the outlook up to date until the command stops. It never makes the command fail. */
void es_lookout_run(es_outlook *outlook);
