# make install [PREFIX=/usr/local] [DESTDIR=]    the two libraries, the header and kleene.pc
# make check                                     the tests and the example, under the sanitizers
PREFIX ?= /usr/local
PROFILE ?= release
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),../../target))
BUILT := $(TARGET)/$(if $(filter dev test,$(PROFILE)),debug,$(PROFILE))
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SHARED := libkleene_c.$(if $(filter Darwin,$(shell uname)),dylib,so)

.PHONY: all install check
all:
	cargo build --profile $(PROFILE) --package kleene-c

install: all
	install -d $(DESTDIR)$(PREFIX)/include $(DESTDIR)$(PREFIX)/lib/pkgconfig
	install -m 644 include/kleene.h $(DESTDIR)$(PREFIX)/include
	install -m 644 $(BUILT)/libkleene_c.a $(BUILT)/$(SHARED) $(DESTDIR)$(PREFIX)/lib
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(VERSION)|' kleene.pc.in >$(DESTDIR)$(PREFIX)/lib/pkgconfig/kleene.pc

STAGE := $(TARGET)/c-check
FLAGS := -Wall -Wextra -Werror -pedantic -g -fsanitize=address,undefined -fno-sanitize-recover=all
CONFIG := PKG_CONFIG_PATH=$(STAGE)/lib/pkgconfig pkg-config kleene

check:
	$(MAKE) install PREFIX=$(STAGE) PROFILE=test
	$(CC) -std=c99 $(FLAGS) tests/api.c $$($(CONFIG) --cflags --libs) -Wl,-rpath,$(STAGE)/lib -o $(STAGE)/api
	$(STAGE)/api ../../samples/service.log
	$(CXX) $(FLAGS) -fsyntax-only -x c++ include/kleene.h
	$(CC) -std=c99 $(FLAGS) examples/log_filter.c $$($(CONFIG) --cflags --libs --static | sed 's/-lkleene_c/-l:libkleene_c.a/') -o $(STAGE)/log_filter
	$(STAGE)/log_filter 'user=(\w+) status=(5\d\d)' ../../samples/service.log >$(STAGE)/filtered
	printf '7\tzoë\t500\n13\tprobe\t503\n' | cmp - $(STAGE)/filtered
