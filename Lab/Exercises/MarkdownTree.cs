using Markdig;
using Markdig.Extensions.Tables;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Spear2Emu.Common;

namespace Spear2Emu.Lab.Exercises;

/// <summary>An element of HTML. Each child is text, or a further element.</summary>
internal sealed record MarkdownElement(string Tag, IReadOnlyList<object> Children, string? Link = null);

/// <summary>
/// Turns Markdown into a tree of a few harmless elements, which the page builds without parsing any markup. HTML stays
/// text, and a picture becomes its description, since the page asks no other host for anything.
/// </summary>
internal static class MarkdownTree
{
    // Each level takes two of the 64 that JSON may have.
    private const int MostDepth = 20;

    private static readonly MarkdownPipeline Pipeline =
        new MarkdownPipelineBuilder().DisableHtml().UsePipeTables().Build();

    public static List<object> Of(string text)
    {
        try
        {
            return Children(Markdown.Parse(text, Pipeline), depth: 0);
        }
        catch (ArgumentException error)
        {
            throw new InputException("A text of this exercise is nested too deeply; simplify its Markdown.", error);
        }
    }

    private static List<object> Children(IEnumerable<MarkdownObject>? nodes, int depth)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(depth, MostDepth);
        return [.. (nodes ?? []).Select(node => Convert(node, depth + 1))];
    }

    private static object Convert(MarkdownObject node, int depth)
    {
        MarkdownElement Element(string tag, IEnumerable<MarkdownObject>? inner) => new(tag, Children(inner, depth));

        return node switch
        {
            LiteralInline literal => literal.Content.ToString(),
            HtmlEntityInline entity => entity.Transcoded.ToString(),
            CodeInline code => new MarkdownElement("code", [code.Content]),
            LineBreakInline { IsHard: true } => new MarkdownElement("br", []),
            LineBreakInline => " ",
            AutolinkInline link => Linked(new MarkdownElement("span", [link.Url]), link.Url),
            LinkInline { IsImage: false } link => Linked(Element("span", link), link.Url),
            EmphasisInline emphasis => Element(emphasis.DelimiterCount > 1 ? "strong" : "em", emphasis),
            DelimiterInline unpaired =>
                new MarkdownElement("span", [unpaired.ToLiteral(), .. Children(unpaired, depth)]),
            ContainerInline other => Element("span", other),
            CodeBlock code => new MarkdownElement("pre", [code.Lines.ToString()]),
            HeadingBlock heading => Element("h2", heading.Inline),
            ThematicBreakBlock => new MarkdownElement("hr", []),
            ParagraphBlock paragraph => Element("p", paragraph.Inline),
            ListBlock list => Element(list.IsOrdered ? "ol" : "ul", list),
            ListItemBlock item => Element("li", item),
            QuoteBlock quote => Element("blockquote", quote),
            Table table => Element("table", table),
            TableRow row => Element("tr", row),
            TableCell cell => Element(cell.Parent is TableRow { IsHeader: true } ? "th" : "td", cell),
            _ => "",
        };
    }

    private static MarkdownElement Linked(MarkdownElement text, string? address) =>
        Uri.TryCreate(address, UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https"
            ? text with { Tag = "a", Link = uri.AbsoluteUri }
            : text;
}
