/* The scanner classes of flex's C++ interface, for `kleene lex -+`.

   To declare several classes, include this once for each, with yyFlexLexer defined as its name.
   The members and their order are those of flex 2.6.4, so either header serves. */

#ifndef __FLEX_LEXER_H
#define __FLEX_LEXER_H

#include <iostream>
#include <stddef.h>

struct yy_buffer_state;
typedef int yy_state_type;

/* What all scanners have in common. */
class FlexLexer {
public:
    virtual ~FlexLexer() {}

    const char *YYText() const { return yytext; }
    int YYLeng() const { return yyleng; }
    int lineno() const { return yylineno; }
    int debug() const { return yy_flex_debug; }
    void set_debug(int yykl_is_on) { yy_flex_debug = yykl_is_on; }

    virtual void yy_switch_to_buffer(yy_buffer_state *) = 0;
    virtual yy_buffer_state *yy_create_buffer(std::istream *, int) = 0;
    virtual yy_buffer_state *yy_create_buffer(std::istream &, int) = 0;
    virtual void yy_delete_buffer(yy_buffer_state *) = 0;
    virtual void yyrestart(std::istream *) = 0;
    virtual void yyrestart(std::istream &) = 0;

    virtual int yylex() = 0;
    int yylex(std::istream &yykl_in, std::ostream &yykl_out) { return switch_streams(yykl_in, yykl_out), yylex(); }
    int yylex(std::istream *yykl_in, std::ostream *yykl_out = 0) { return switch_streams(yykl_in, yykl_out), yylex(); }

    /* A null pointer keeps that stream. */
    virtual void switch_streams(std::istream *, std::ostream *) = 0;
    virtual void switch_streams(std::istream &, std::ostream &) = 0;

protected:
    char *yytext;
    int yyleng, yylineno, yy_flex_debug;
};
#endif

#if defined(yyFlexLexer) || !defined(yyFlexLexerOnce)
#define yyFlexLexerOnce

/* One scanner. The generated file defines its methods. */
class yyFlexLexer : public FlexLexer {
public:
    /* A null pointer stands for std::cin or std::cout. */
    yyFlexLexer(std::istream * = 0, std::ostream * = 0);
    yyFlexLexer(std::istream &, std::ostream &);
    virtual ~yyFlexLexer();

    void yy_switch_to_buffer(yy_buffer_state *);
    yy_buffer_state *yy_create_buffer(std::istream *, int);
    yy_buffer_state *yy_create_buffer(std::istream &, int);
    void yy_delete_buffer(yy_buffer_state *);
    void yyrestart(std::istream *);
    void yyrestart(std::istream &);
    void yypush_buffer_state(yy_buffer_state *);
    void yypop_buffer_state();

    virtual int yylex();
    virtual void switch_streams(std::istream &, std::ostream &);
    virtual void switch_streams(std::istream * = 0, std::ostream * = 0);
    virtual int yywrap();

protected:
    /* A derived class may read, write and fail in its own way. */
    virtual int LexerInput(char *, int);
    virtual void LexerOutput(const char *, int);
    virtual void LexerError(const char *);

    void yyunput(int, char *);
    int yyinput();
    void yy_push_state(int);
    void yy_pop_state();
    int yy_top_state();
    void yy_load_buffer_state();
    void yy_init_buffer(yy_buffer_state *, std::istream &);
    void yy_flush_buffer(yy_buffer_state *);
    void yyensure_buffer_stack();
    int yy_get_next_buffer();
    yy_state_type yy_get_previous_state();
    yy_state_type yy_try_NUL_trans(yy_state_type);

    int yy_start_stack_ptr, yy_start_stack_depth, *yy_start_stack;
    std::istream yyin;
    std::ostream yyout;
    char yy_hold_char;
    int yy_n_chars;
    char *yy_c_buf_p;
    int yy_init, yy_start, yy_did_buffer_switch_on_eof;
    size_t yy_buffer_stack_top, yy_buffer_stack_max;
    yy_buffer_state **yy_buffer_stack;

    /* The scanner keeps its private state in these, under names of its own. */
    yy_state_type yy_last_accepting_state;
    char *yy_last_accepting_cpos;
    yy_state_type *yy_state_buf, *yy_state_ptr;
    char *yy_full_match;
    int *yy_full_state, yy_full_lp, yy_lp, yy_looking_for_trail_begin;
    int yy_more_flag, yy_more_len, yy_more_offset, yy_prev_more_offset;

private:
    void ctor_common();
};
#endif
